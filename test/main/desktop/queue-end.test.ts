import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { platformOf } from '../../../src-main/desktop/platform.ts';
import { watchQueueEnd } from '../../../src-main/desktop/system/queue-end.ts';
import type { Summary } from '../../../src-shared/contract/query.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const summaryOf = (states: Partial<Summary['states']>) =>
  ({
    states: { active: 0, waiting: 0, paused: 0, finished: 0, failed: 0, cancelled: 0, ...states },
  }) as Summary;

/** A queue with one download running, at whose end the computer is to shut down. */
function start() {
  const summaries = Signal.writable(summaryOf({ active: 1 }));
  const carryOut = vi.fn();
  const queueEnd = watchQueueEnd(summaries, carryOut);
  queueEnd.choose('shut-down');
  async function after(seconds: number, states?: Partial<Summary['states']>) {
    if (states) summaries.set(summaryOf(states));
    await vi.advanceTimersByTimeAsync(seconds * 1000);
    return carryOut.mock.calls.flat();
  }
  return { queueEnd, after };
}

it('acts once, a minute after the last download has ended', async () => {
  const { queueEnd, after } = start();
  expect(await after(59, { failed: 1 })).toEqual([]);
  expect(queueEnd.state.value.at).toBe(Date.now() + 1000);
  expect(await after(1)).toEqual(['shut-down']);
  await after(1, { active: 1 });
  expect(await after(600, { finished: 1 })).toEqual(['shut-down']);
});

it('does nothing once the countdown has been stopped', async () => {
  const { queueEnd, after } = start();
  await after(30, { finished: 1 });
  queueEnd.choose('nothing');
  expect(await after(600)).toEqual([]);
});

it.each([{ paused: 1 }, { cancelled: 1 }, {}, { finished: 1, waiting: 1 }])(
  'does not take %o for the end',
  async (states) => expect(await start().after(600, states)).toEqual([]),
);

it('waits for a download that is added during the countdown', async () => {
  const { after } = start();
  await after(30, { finished: 1 });
  expect(await after(600, { finished: 1, active: 1 })).toEqual([]);
  expect(await after(60, { finished: 2 })).toEqual(['shut-down']);
});

it.each([
  ['linux', /^systemctl suspend$/, 'systemctl poweroff'],
  ['darwin', /^pmset sleepnow$/, 'osascript -e tell application "System Events" to shut down'],
  ['win32', /^powershell.exe .*SetSuspendState\('Suspend', \$false/, 'shutdown.exe /s /t 0'],
] as const)('would ask %s in its own way', (system, sleep, shutDown) => {
  const { powerCommands } = platformOf(system);
  expect(powerCommands.sleep.join(' ')).toMatch(sleep);
  expect(powerCommands['shut-down'].join(' ')).toBe(shutDown);
});
