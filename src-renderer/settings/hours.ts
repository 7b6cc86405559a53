// The weekly schedule as it is stored in the settings: one character for each hour from Monday 00:00.
export const DAYS = 7;
export const HOURS = 24;

/** `r` runs downloads, `l` runs them at the lower speed limit, and `-` stops them. */
export const modes = ['r', 'l', '-'] as const;
export type Mode = (typeof modes)[number];

/** The initial schedule, so that enabling it stops nothing until the user changes an hour. */
export const alwaysRunning = 'r'.repeat(DAYS * HOURS);

export const dayOf = (cell: number): number => Math.floor(cell / HOURS);
export const hourOf = (cell: number): number => cell % HOURS;

const between = (value: number, a: number, b: number): boolean =>
  value >= Math.min(a, b) && value <= Math.max(a, b);

/** Sets `mode` on every cell of the rectangle whose opposite corners are `from` and `to`. */
export const paint = (hours: string, from: number, to: number, mode: Mode): string =>
  [...hours]
    .map((was, cell) =>
      between(dayOf(cell), dayOf(from), dayOf(to)) && between(hourOf(cell), hourOf(from), hourOf(to))
        ? mode
        : was,
    )
    .join('');

/** The cell that a key leads to. Left and right run on across midnight, and round the week. */
export function cellAfter(key: string, cell: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowLeft: -1,
    ArrowRight: 1,
    ArrowUp: -HOURS,
    ArrowDown: HOURS,
    Home: -hourOf(cell),
    End: HOURS - 1 - hourOf(cell),
  };
  const step = steps[key];
  return step === undefined ? undefined : (cell + step + DAYS * HOURS) % (DAYS * HOURS);
}
