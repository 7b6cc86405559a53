/** More crashes than this within the period are a loop, which another restart will not end. */
const MAX_CRASHES = 5;
const PERIOD_MS = 60_000;

/**
 * Returns a function to call after each crash, which says whether to restart without asking the user. The count
 * starts again after it returns false.
 */
export function createRestartLimiter(): (now?: number) => boolean {
  let crashes: number[] = [];
  return (now = performance.now()) => {
    crashes = [...crashes.filter((at) => now - at < PERIOD_MS), now];
    if (crashes.length <= MAX_CRASHES) return true;
    crashes = [];
    return false;
  };
}
