// The calendar days of a time zone, which are not all 24 hours long.
const DAY_MS = 24 * 60 * 60_000;
const OFFSET = /([+-])(\d\d):(\d\d)$/;

/** Returns a function that gives how many milliseconds the zone's clocks are ahead of UTC at a time. */
function offsetsIn(timeZone: string): (time: number) => number {
  const format = new Intl.DateTimeFormat('en', { timeZone, year: 'numeric', timeZoneName: 'longOffset' });
  return (time) => {
    const [, sign, hours = 0, minutes = 0] = OFFSET.exec(format.format(time)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  };
}

/** The start of each day from the one that holds `first` to the one that holds `last`, and then that day's end. */
export function dayBoundaries(timeZone: string, first: number, last: number): number[] {
  const offsetAt = offsetsIn(timeZone);
  let offset = offsetAt(first);
  /** `midnight` is a time on the zone's clocks. */
  const timeOf = (midnight: number): number => {
    const guess = midnight - offset;
    offset = offsetAt(guess);
    const corrected = midnight - offset;
    // Where the clocks jump forward at midnight, the corrected time is still in the day before.
    return corrected === guess || corrected + offsetAt(corrected) >= midnight ? corrected : guess;
  };

  let midnight = Math.floor((first + offset) / DAY_MS) * DAY_MS;
  const boundaries = [timeOf(midnight)];
  while ((boundaries.at(-1) as number) <= last) {
    midnight += DAY_MS;
    boundaries.push(timeOf(midnight));
  }
  return boundaries;
}
