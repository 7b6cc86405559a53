import { expect, it } from 'vitest';
import { availableActions, rowAction } from '../../src-renderer/state/available-actions.ts';
import { targetOf } from '../../src-renderer/state/selection.ts';
import { remedies, type FailureCode } from '../../src-shared/contract/failure.ts';
import { download } from './downloads.ts';

const desktop = { desktop: true, possibleStates: [] };
const finished = (missing: boolean) => download({ state: 'finished', verified: null, missing });

it('offers every remedy of every failure, with the best one on the row', () => {
  for (const [code, expected] of Object.entries(remedies)) {
    const failed = download({ state: 'failed', failure: { code: code as FailureCode, detail: '' } });
    expect([...availableActions(targetOf(failed), desktop)]).toEqual(expect.arrayContaining([...expected]));
    expect(rowAction(failed, true)).toBe(expected[0]);
  }
});

it('offers to open or trash only a file that is there, and only on the desktop', () => {
  const always = ['download-again', 'copy-link', 'remove'];
  expect([...availableActions(targetOf(finished(false)), desktop)]).toEqual([
    ...always,
    'trash',
    'open',
    'show-in-folder',
  ]);
  expect([...availableActions(targetOf(finished(true)), desktop)]).toEqual(always);
  expect([...availableActions(targetOf(finished(false)), { ...desktop, desktop: false })]).toEqual(always);
});

it('offers nothing for no selection, and for a large one what may apply', () => {
  const circumstances = { desktop: true, possibleStates: ['paused' as const] };
  expect(availableActions({ ids: new Set(), downloads: [] }, circumstances).size).toBe(0);
  const offered = availableActions({ ids: new Set(['x', 'y']), downloads: [] }, circumstances);
  expect([offered.has('resume'), offered.has('pause')]).toEqual([true, false]);
});
