export function checkNumber(name: string, value: number, min = 0, max = Infinity): void {
  if (typeof value === 'number' && value >= min && value <= max) return;
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  throw new RangeError(`${name} must be a number ${range}, not ${String(value)}`);
}

/** Requires an integer, or Infinity, which stands for "no limit". */
export function checkCount(name: string, value: number, min = 0): void {
  if ((Number.isInteger(value) || value === Infinity) && value >= min) return;
  throw new RangeError(`${name} must be a whole number of at least ${min}, not ${String(value)}`);
}
