<!-- Downloads that failed for one cause on one site, with buttons that mend them all. -->
<script lang="ts">
  import type { FailureGroup } from '../../src-shared/contract/history.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { actionNames, actionText } from '../../src-shared/messages/window/actions.ts';
  import { historyText as text } from '../../src-shared/messages/window/history.ts';
  import { formatCount } from '../../src-shared/messages/format.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { remediesOf, type Action } from '../state/available-actions.ts';

  /** These concern one link, so they cannot be applied to a group. */
  const FOR_ONE_DOWNLOAD: Action[] = ['replace-link', 'open-in-browser', 'choose-files'];
  /** While a long list fails one download after another, the groups need not follow each. */
  const REFRESH_MS = 300;

  const { engine, feed, view, actions } = getApp();
  const { choice } = view;

  const refreshes = feed.stale.throttle(REFRESH_MS, { leading: true, trailing: true }).startWith(null);
  const all = feed.follow(refreshes, () => engine.call('failureGroups', {})).startWith([]);

  const isShownAlone = ({ failure, site }: FailureGroup) =>
    $choice.narrowing.failure === failure.code && $choice.narrowing.site === site;
  /** A single failure has its button in its own row. */
  const groups = $derived($all.filter((group: FailureGroup) => group.count > 1 || isShownAlone(group)));

  function mendsFor({ failure }: FailureGroup): Action[] {
    const mends = remediesOf(failure).filter((action) => !FOR_ONE_DOWNLOAD.includes(action));
    return mends.length > 0 ? mends : ['retry'];
  }

  function mend(action: Action, group: FailureGroup) {
    // The group is about to go, which would leave the focus nowhere and the view narrowed to nothing.
    focusOn('list');
    view.narrow();
    actions.runOnGroup(action, group);
  }

  function toggle(group: FailureGroup) {
    view.narrow(isShownAlone(group) ? undefined : { failure: group.failure.code, site: group.site });
  }
</script>

{#if groups.length > 0}
  <ul aria-label={text.causes}>
    {#each groups as group (`${group.failure.code} ${group.site}`)}
      <li>
        <button
          class="cause"
          aria-pressed={isShownAlone(group)}
          title={text.showOnlyThese}
          onclick={() => toggle(group)}
        >
          <strong class="figures">{formatCount(group.count)}</strong>
          <span>{describeFailure({ ...group.failure, detail: '' })}</span>
          <span class="clipped muted site" dir="ltr">{group.site}</span>
        </button>
        {#each mendsFor(group) as action (action)}
          <button class="button small" onclick={() => mend(action, group)}>
            {action === 'retry' ? actionText.retrySome(group.count) : actionNames[action]}
          </button>
        {/each}
      </li>
    {/each}
  </ul>
{/if}

<style>
  ul {
    flex: none;
    max-height: min(130px, 24cqh);
    margin-block: 0 8px;
    margin-inline: 8px 10px;
    padding: 3px;
    overflow-y: auto;
    border: 1px solid var(--line);
    border-radius: 9px;
    background: var(--panel);
  }

  li {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0 6px;
    padding-inline-end: 4px;
  }

  .cause {
    display: flex;
    flex: 1 1 200px;
    align-items: center;
    gap: 10px;
    min-width: 0;
    min-height: 34px;
    padding: 2px 7px;
    text-align: start;
    border-radius: var(--radius);
    outline-offset: -2px;

    &:hover {
      background: var(--hover);
    }

    &[aria-pressed='true'] {
      background: var(--accent-wash);
      font-weight: 600;
    }
  }

  strong {
    flex: none;
    min-width: 30px;
    padding: 1px 6px;
    border-radius: 10px;
    background: var(--bad-wash);
    color: var(--bad);
    font-size: var(--small);
    font-weight: 600;
  }

  .site {
    flex: none;
    max-width: 40%;
    font-size: var(--small);
  }
</style>
