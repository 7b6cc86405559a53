import { vi } from 'vitest';

/** Waits for `probe` to give something truthy, and returns it. */
export function until<T>(probe: () => T | Promise<T>) {
  return vi.waitUntil(probe, { timeout: 45_000, interval: 10 });
}
