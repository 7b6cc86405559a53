import { expect, it } from 'vitest';
import { availableActions, remediesOf, rowAction } from '../../src-renderer/state/available-actions.ts';
import { NOTHING, targetOf } from '../../src-renderer/state/target.ts';
import { remedies, type FailureCode } from '../../src-shared/contract/failure.ts';
import { download } from './downloads.ts';

const desktop = { desktop: true, possibleStates: [] };
const fingerprint = `sha256=${'0'.repeat(64)}`;
const finished = (missing: boolean) => download({ state: 'finished', verified: null, missing });

it('offers every remedy of every failure, with the best one on the row', () => {
  for (const [code, expected] of Object.entries(remedies)) {
    const failed = download({
      state: 'failed',
      failure: { code: code as FailureCode, detail: `HTTP 403 ${fingerprint}` },
    });
    expect([...availableActions(targetOf(failed), desktop)]).toEqual(expect.arrayContaining([...expected]));
    expect(rowAction(failed, true)).toBe(code === 'is-a-folder' ? 'choose-files' : expected[0]);
  }
});

it('offers to act as a browser only after a 403, and to trust only what has a fingerprint', () => {
  expect(remediesOf({ code: 'refused', detail: 'HTTP 451' })).not.toContain('act-as-browser');
  expect(remediesOf({ code: 'bad-certificate', detail: 'it has expired' })).not.toContain('trust');
});

it('offers to open or trash only a file that is there, and only on the desktop', () => {
  const always = ['download-again', 'copy-link', 'remove'];
  expect([...availableActions(targetOf(finished(false)), desktop)]).toEqual([
    ...always,
    'trash',
    'open',
    'show-in-folder',
    'rename',
    'verify',
  ]);
  expect([...availableActions(targetOf(finished(true)), desktop)]).toEqual(always);
  expect([...availableActions(targetOf(finished(false)), { ...desktop, desktop: false })]).toEqual([
    ...always,
    'save',
    'rename',
    'verify',
  ]);
});

it('offers nothing for no selection, and for a large one what may apply', () => {
  const circumstances = { desktop: true, possibleStates: ['paused' as const] };
  expect(availableActions(NOTHING, circumstances).size).toBe(0);
  const offered = availableActions({ ...NOTHING, ids: new Set(['x', 'y']) }, circumstances);
  expect([offered.has('resume'), offered.has('pause')]).toEqual([true, false]);
});
