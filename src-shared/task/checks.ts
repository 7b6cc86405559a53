export function checkNumber(name: string, value: number, least = 0, most = Infinity): void {
  if (typeof value === 'number' && value >= least && value <= most) return;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new RangeError(`${name} must be a number ${range}, not ${String(value)}`);
}

/** Infinity counts as whole: it stands for "no limit". */
export function checkCount(name: string, value: number, least = 0): void {
  if ((Number.isInteger(value) || value === Infinity) && value >= least) return;
  throw new RangeError(`${name} must be a whole number of at least ${least}, not ${String(value)}`);
}
