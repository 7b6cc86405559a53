// Which bytes should each new connection fetch, so that all end together?
import type { ByteRange } from '../../../../src-shared/contract/download.ts';

/** A smaller share is not worth a request, unless its owner has all but stopped. */
const LEAST_SHARE_BYTES = 64 * 1024;
/** Speeds are too rough to chase a smaller gain, and each split wastes what the old connection has in flight. */
const LEAST_GAIN_MS = 40;
const LEAST_GAIN_SHARE = 0.1;
/** An owner that needs longer than this for a scrap is replaced rather than helped. */
const CRAWL_MS = 1000;

export interface Pace {
  /** Bytes a second. */
  speed: number;
  /** Until its first useful byte. */
  delayMs: number;
}

/** Missing bytes, and the pace of the connection that is to fetch them. An unowned gap has a speed of zero. */
export interface PendingRange extends ByteRange, Pace {}

export interface Split<Owned, Newcomer> {
  stretch: Owned;
  /** The owner keeps the bytes before this. */
  keptEnd: number;
  shares: { newcomer: Newcomer; range: ByteRange }[];
}

/** When `bytes` would be done by all of `paces` together. */
function finishMs(bytes: number, paces: Pace[]): number {
  let [speed, headStart, finish] = [0, 0, Infinity];
  for (const pace of paces.toSorted((a, b) => a.delayMs - b.delayMs)) {
    if (pace.delayMs >= finish) break;
    speed += pace.speed;
    headStart += pace.speed * pace.delayMs;
    if (speed > 0) finish = (1000 * bytes + headStart) / speed;
  }
  return finish;
}

const bytesBy = (ms: number, { speed, delayMs }: Pace): number => (speed * Math.max(0, ms - delayMs)) / 1000;

interface ConnectionContext<Owned, Newcomer> {
  stretch: Owned;
  owner: Pace;
  helpers: Newcomer[];
  finish: number;
}

/** Adds the newcomer to the crew if that is worth a request. */
function join<Newcomer extends Pace>(
  context: ConnectionContext<PendingRange, Newcomer>,
  newcomer: Newcomer,
): boolean {
  const bytes = context.stretch.end - context.stretch.start;
  const isScrap = bytes < 2 * LEAST_SHARE_BYTES;
  const replaces = isScrap && context.helpers.length === 0 && context.finish > CRAWL_MS;
  const owner = replaces ? { speed: 0, delayMs: 0 } : context.owner;
  const finish = finishMs(bytes, [owner, ...context.helpers, newcomer]);
  if (context.finish < Infinity) {
    if (
      context.finish - finish <
      Math.max(LEAST_GAIN_MS, Math.min(CRAWL_MS, context.finish * LEAST_GAIN_SHARE) / 2)
    )
      return false;
    if (!replaces && bytesBy(finish, newcomer) < LEAST_SHARE_BYTES) return false;
  }
  Object.assign(context, { owner, finish }).helpers.push(newcomer);
  return true;
}

function cut<Owned extends PendingRange, Newcomer extends Pace>(
  context: ConnectionContext<Owned, Newcomer>,
): Split<Owned, Newcomer> {
  const { stretch, owner, helpers, finish } = context;
  const after = (start: number, pace: Pace): number =>
    Math.min(stretch.end, start + Math.floor(bytesBy(finish, pace)));
  const keptEnd = after(stretch.start, owner);
  let start = keptEnd;
  const shares = helpers.map((newcomer, index) => {
    const range = { start, end: index === helpers.length - 1 ? stretch.end : after(start, newcomer) };
    start = range.end;
    return { newcomer, range };
  });
  return { stretch, keptEnd, shares: shares.filter(({ range }) => range.start < range.end) };
}

/** Sends each newcomer to the stretch that would finish last, and cuts it in proportion to the speeds. */
export function planSplits<Owned extends PendingRange, Newcomer extends Pace>(
  stretches: Owned[],
  newcomers: Newcomer[],
): Split<Owned, Newcomer>[] {
  const crews = stretches.map((stretch): ConnectionContext<Owned, Newcomer> => ({
    stretch,
    owner: stretch,
    helpers: [],
    finish: finishMs(stretch.end - stretch.start, [stretch]),
  }));
  for (const newcomer of newcomers) {
    const latestFirst = crews.toSorted((a, b) => b.finish - a.finish || a.stretch.start - b.stretch.start);
    latestFirst.some((context) => join(context, newcomer));
  }
  return crews.filter(({ helpers }) => helpers.length > 0).map(cut);
}
