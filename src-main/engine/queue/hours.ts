// Reads the weekly schedule (the `hours` setting): one letter for each local hour from Monday 00:00.

/** The queue runs, runs under the lower speed limit, or is stopped. */
export type Mode = 'run' | 'lower' | 'stop';

const MODES: Record<string, Mode> = { r: 'run', l: 'lower', '-': 'stop' };
/** Every time zone's hours begin on a quarter of an hour of UTC. */
const STEP_MS = 15 * 60_000;
/** How far to look ahead. It is two weeks because daylight saving can skip the only hour that differs this week. */
const HORIZON_MS = 15 * 24 * 3_600_000;

export function modeAt(hours: string | null, time: number): Mode {
  const date = new Date(time);
  const daysFromMonday = (date.getDay() + 6) % 7;
  return MODES[hours?.[daysFromMonday * 24 + date.getHours()] ?? 'r'] ?? 'run';
}

/** When the mode next differs from that at `time`, or null if it never does. */
export function nextChange(hours: string | null, time: number): number | null {
  if (hours === null) return null;
  const mode = modeAt(hours, time);
  for (let step = time - (time % STEP_MS) + STEP_MS; step < time + HORIZON_MS; step += STEP_MS)
    if (modeAt(hours, step) !== mode) return step;
  return null;
}
