import type { ResponseOptions, Visit } from '../../servers/visit.ts';

/** Sends no byte from `offset` on, so that a download stalls at a known point however it is split. */
export const upTo = (offset: number, visit: Visit): ResponseOptions => ({
  silentAfter: Math.max(0, offset - (visit.asked?.start ?? 0)),
});
