import { sortKeys } from '../../src-shared/contract/query.ts';
import { queueEndActions } from '../../src-shared/contract/shell.ts';
import { actionNames, actionText } from '../../src-shared/messages/window/actions.ts';
import { frameText, queueEndText } from '../../src-shared/messages/window/frame.ts';
import { clearText } from '../../src-shared/messages/window/history.ts';
import { formatLimit } from '../../src-shared/messages/window/limits.ts';
import { listText } from '../../src-shared/messages/window/list.ts';
import { settingLabels } from '../../src-shared/messages/window/settings.ts';
import { withCommand } from '../keys.ts';
import type { App } from '../state/app.ts';
import type { Menu } from '../state/menu.ts';
import type { Action } from '../state/available-actions.ts';

/**
 * In bytes per second: from a limit that leaves room for a voice call on a slow link, to about half of a gigabit
 * link.
 */
const PRESET_LIMITS = [250_000, 1_000_000, 2_000_000, 5_000_000, 10_000_000, 50_000_000];

const actionGroups: Action[][] = [
  ['open', 'show-in-folder', 'save'],
  [
    'stop-recording',
    'stop-seeding',
    'pause',
    'resume',
    'start-now',
    'retry',
    'sign-in',
    'choose-folder',
    'choose-files',
    'trust',
    'act-as-browser',
    'send-again',
    'open-in-browser',
    'keep-page',
    'save-with-gap',
    'replace-link',
    'continue-from',
    'cancel',
  ],
  ['move-first', 'move-last', 'options'],
  ['rename', 'verify'],
  ['copy-link', 'download-again'],
  ['remove', 'trash'],
];

const { keys } = frameText;
const actionKeys = (): Partial<Record<Action, string>> => ({
  open: keys.enter,
  pause: keys.space,
  resume: keys.space,
  'copy-link': withCommand('C'),
  rename: keys.rename,
  remove: keys.delete,
  trash: `${keys.shift}+${keys.delete}`,
});

export function selectionMenu({ offered, actions, selection }: App, anchor: DOMRect): Menu {
  const groups = actionGroups.map((group) =>
    group
      .filter((action) => offered.value.has(action))
      .map((action) => ({
        label: actionNames[action],
        keys: actionKeys()[action],
        run: () => actions.run(action, selection.target.value),
      })),
  );
  return { label: actionText.menu, groups, anchor };
}

export function moreMenu(
  { engine, actions, feed, view, dialogs, toasts, detailsShown }: App,
  anchor: DOMRect,
): Menu {
  const counts = feed.summary.value?.states;
  const compactRows = feed.settings.value?.compactRows ?? false;
  const groups = [
    [
      { label: actionText.pauseAll, disabled: !counts?.active && !counts?.waiting, run: actions.pauseAll },
      { label: actionText.resumeAll, disabled: !counts?.paused, run: actions.resumeAll },
      { label: actionText.retryAllFailed, disabled: !counts?.failed, run: actions.retryAllFailed },
    ],
    sortKeys.map((key) => ({
      label: listText.sortBy[key],
      checked: view.choice.value.order.sort === key,
      run: () => view.sortBy(key),
    })),
    [
      {
        label: actionText.showDetails,
        checked: detailsShown.value,
        run: () => detailsShown.update((on) => !on),
      },
      {
        label: settingLabels.compactRows.label,
        checked: compactRows,
        run: () => {
          engine.call('setSettings', { compactRows: !compactRows }).catch(toasts.report);
        },
      },
    ],
    (['csv', 'json'] as const).map((format) => ({
      label: actionText.exportAs[format],
      run: () => actions.exportList(format),
    })),
    [{ label: clearText.open, run: () => dialogs.open({ what: 'clear-history' }) }],
  ];
  return { label: frameText.more, groups, anchor };
}

export function limitMenu({ engine, feed, view, toasts }: App, anchor: DOMRect): Menu {
  const choices = [null, ...PRESET_LIMITS].map((limit) => ({
    label: limit === null ? frameText.noLimit : formatLimit(limit),
    checked: feed.settings.value?.limit === limit,
    run: () => {
      engine.call('setSettings', { limit }).catch(toasts.report);
    },
  }));
  const other = { label: frameText.otherLimit, run: () => view.screen.set('settings') };
  return { label: frameText.speedLimit, groups: [choices, [other]], anchor };
}

export function queueEndMenu({ queueEnd }: App, anchor: DOMRect): Menu {
  const choices = queueEndActions.map((action) => ({
    label: queueEndText.actions[action],
    checked: queueEnd.state.value?.action === action,
    run: () => queueEnd.choose(action),
  }));
  return { label: queueEndText.title, groups: [choices], anchor };
}
