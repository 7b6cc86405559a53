/** More crashes than this within the period are a loop, which another restart will not end. */
const MOST_CRASHES = 5;
const PERIOD_MS = 60_000;

/** Call the result at each crash: it says whether to restart unasked. After a no, the count starts afresh. */
export function crashBudget(): (now?: number) => boolean {
  let crashes: number[] = [];
  return (now = performance.now()) => {
    crashes = [...crashes.filter((at) => now - at < PERIOD_MS), now];
    if (crashes.length <= MOST_CRASHES) return true;
    crashes = [];
    return false;
  };
}
