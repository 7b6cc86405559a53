// Which connections should be opened, for which bytes, and which closed?
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import type { Connection } from '../connection.ts';
import { responseMsOf, type Assessment, type SpeedEstimator } from './speed-estimator.ts';
import { remainingRange } from './connection-use.ts';
import { planSplits, type Pace, type PendingRange } from './splitting.ts';
import type { Mirror } from '../mirror.ts';

/** A connection that has been silent this long is not a working one, even if it is the last of its kind. */
const DEAD_MS = 3000;

export interface PlanInput {
  now: number;
  assessments: Assessment[];
  mirrors: Mirror[];
  estimator: Pick<SpeedEstimator, 'expectedSpeed' | 'capacity'>;
  downloaded: ByteRanges;
  whole: ByteRange;
  /** How many should be working, and how many may be open. */
  target: number;
  most: number;
}

export interface ConnectionPlan {
  close: Connection[];
  /** These keep only the part of their claim before `end`. */
  trim: { connection: Connection; end: number }[];
  open: { mirror: Mirror; assigned: ByteRange }[];
}

interface Newcomer extends Pace {
  mirror: Mirror;
}

const isWorking = ({ connection, isStraggler }: Assessment): boolean => !isStraggler && !connection.isStandby;

const at = <T extends Assessment>(assessments: T[], mirror: Mirror): T[] =>
  assessments.filter(({ connection }) => connection.mirror === mirror);

const roomAt = (mirror: Mirror, open: number, now: number): number =>
  Math.min(mirror.source.connectionLimit(), mirror.allowedConnections(now, open));

/** Whether it may be closed before its replacement has answered, when there is no room for both. */
function isDispensable(assessment: Assessment, { assessments, now }: PlanInput): boolean {
  const { mirror, lastByteAt } = assessment.connection;
  if (isWorking(assessment) || assessments.length === 1) return false;
  return !mirror.isRefusingConnections || (assessment.isStraggler && now - lastByteAt > DEAD_MS);
}

/** Each goes to the supplier whose connections are fastest, which shares them out in proportion to what each gives. */
function recruit(input: PlanInput): Newcomer[] {
  const { assessments, mirrors, target, most, now } = input;
  const staying = assessments.filter((assessment) => !isDispensable(assessment, input));
  const wanted = Math.min(target - assessments.filter(isWorking).length, most - staying.length);
  const offers = mirrors.flatMap((mirror) => {
    const open = at(staying, mirror).length;
    const room = Math.min(wanted, roomAt(mirror, open, now) - open);
    const pace = { mirror, speed: input.estimator.expectedSpeed(mirror), delayMs: responseMsOf(mirror) };
    const capacity = Math.max(input.estimator.capacity(mirror), pace.speed * Math.max(1, open));
    // If its link is full, each further connection only thins the others.
    return Array.from({ length: room }, (_, added) => ({
      pace,
      worth: capacity / (open + 1 + added),
    }));
  });
  return offers
    .sort((a, b) => b.worth - a.worth)
    .slice(0, Math.max(0, wanted))
    .map(({ pace }) => pace);
}

function stretchesOf({
  assessments,
  downloaded,
  whole,
  now,
}: PlanInput): (PendingRange & { owner?: Connection })[] {
  const owned = assessments.flatMap(({ connection, speed, isStraggler }) => {
    const left = remainingRange(connection, downloaded);
    if (left.start >= left.end) return [];
    const delayMs = connection.incoming
      ? (1000 * (left.start - connection.incoming.start)) / Math.max(1, speed)
      : Math.max(0, connection.requestedAt + responseMsOf(connection.mirror) - now);
    return [{ ...left, speed: isStraggler ? 0 : speed, delayMs, owner: connection }];
  });
  const gaps = [...downloaded.gapsIn(whole).without(owned)].map((gap) => ({ ...gap, speed: 0, delayMs: 0 }));
  return [...owned, ...gaps];
}

/** The least useful first. Of the working ones, the oldest goes last: its reply runs furthest. */
function byUsefulness(assessments: Assessment[]): Assessment[] {
  const worth = (assessment: Assessment): number =>
    isWorking(assessment) ? (assessment === assessments[0] ? Number.MAX_VALUE : assessment.speed) : -1;
  return assessments.toSorted((a, b) => worth(a) - worth(b));
}

function surplus(input: PlanInput, open: ConnectionPlan['open']): Connection[] {
  const { mirrors, target, most, now } = input;
  let left = byUsefulness(input.assessments);
  const shed = (candidates: Assessment[], count: number): void => {
    const gone = candidates.slice(0, Math.max(0, count));
    left = left.filter((assessment) => !gone.includes(assessment));
  };
  const dispensableFirst = (list: Assessment[]): Assessment[] =>
    list.toSorted((a, b) => Number(isDispensable(b, input)) - Number(isDispensable(a, input)));

  for (const mirror of mirrors) {
    const own = at(left, mirror);
    const added = open.filter((each) => each.mirror === mirror).length;
    const room = added ? roomAt(mirror, own.length, now) : mirror.source.connectionLimit();
    shed(dispensableFirst(own), own.length + added - room);
  }
  shed(dispensableFirst(left), left.length + open.length - most);
  const working = left.filter(isWorking);
  shed(
    working.filter(({ connection }) => !connection.mirror.isRefusingConnections),
    working.length - target,
  );
  return input.assessments
    .filter((assessment) => !left.includes(assessment))
    .map(({ connection }) => connection);
}

export function planConnections(input: PlanInput): ConnectionPlan {
  const newcomers = recruit(input);
  const splits = newcomers.length ? planSplits(stretchesOf(input), newcomers) : [];
  const open = splits.flatMap(({ shares }) =>
    shares.map(({ newcomer, range }) => ({ mirror: newcomer.mirror, assigned: range })),
  );
  return {
    close: surplus(input, open),
    trim: splits.flatMap(({ stretch, keptEnd }) =>
      stretch.owner ? [{ connection: stretch.owner, end: keptEnd }] : [],
    ),
    open,
  };
}
