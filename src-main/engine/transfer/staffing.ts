// Which connections should be opened, for which bytes, and which closed?
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import type { ByteRanges } from '../byte-ranges.ts';
import type { Connection } from './connection.ts';
import { answerMsOf, type Assessment, type Pacing } from './pacing.ts';
import { workLeft } from './prospect.ts';
import { planSplits, type Pace, type Stretch } from './splitting.ts';
import type { Supplier } from './supplier.ts';

/** A connection that has been silent this long is not a working one, even if it is the last of its kind. */
const DEAD_MS = 3000;

export interface Situation {
  now: number;
  assessments: Assessment[];
  suppliers: Supplier[];
  pacing: Pick<Pacing, 'expectedSpeed' | 'capacity'>;
  held: ByteRanges;
  whole: ByteRange;
  /** How many should be working, and how many may be open. */
  target: number;
  most: number;
}

export interface Staffing {
  close: Connection[];
  /** These keep only the part of their claim before `end`. */
  trim: { connection: Connection; end: number }[];
  open: { supplier: Supplier; claim: ByteRange }[];
}

interface Newcomer extends Pace {
  supplier: Supplier;
}

const isWorking = ({ connection, isLaggard }: Assessment): boolean => !isLaggard && !connection.inReserve;

const at = <T extends Assessment>(assessments: T[], supplier: Supplier): T[] =>
  assessments.filter(({ connection }) => connection.supplier === supplier);

const roomAt = (supplier: Supplier, open: number, now: number): number =>
  Math.min(supplier.source.share(), supplier.allowance(now, open));

/** Whether it may be closed before its replacement has answered, when there is no room for both. */
function isDispensable(assessment: Assessment, { assessments, now }: Situation): boolean {
  const { supplier, lastByteAt } = assessment.connection;
  if (isWorking(assessment) || assessments.length === 1) return false;
  return !supplier.reluctant || (assessment.isLaggard && now - lastByteAt > DEAD_MS);
}

/** Each goes to the supplier whose connections are fastest, which shares them out in proportion to what each gives. */
function recruit(situation: Situation): Newcomer[] {
  const { assessments, suppliers, target, most, now } = situation;
  const staying = assessments.filter((assessment) => !isDispensable(assessment, situation));
  const wanted = Math.min(target - assessments.filter(isWorking).length, most - staying.length);
  const offers = suppliers.flatMap((supplier) => {
    const open = at(staying, supplier).length;
    const room = Math.min(wanted, roomAt(supplier, open, now) - open);
    const pace = { supplier, speed: situation.pacing.expectedSpeed(supplier), delayMs: answerMsOf(supplier) };
    const capacity = Math.max(situation.pacing.capacity(supplier), pace.speed * Math.max(1, open));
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

function stretchesOf({ assessments, held, whole, now }: Situation): (Stretch & { owner?: Connection })[] {
  const owned = assessments.flatMap(({ connection, speed, isLaggard }) => {
    const left = workLeft(connection, held);
    if (left.start >= left.end) return [];
    const delayMs = connection.ahead
      ? (1000 * (left.start - connection.ahead.start)) / Math.max(1, speed)
      : Math.max(0, connection.askedAt + answerMsOf(connection.supplier) - now);
    return [{ ...left, speed: isLaggard ? 0 : speed, delayMs, owner: connection }];
  });
  const gaps = [...held.gapsIn(whole).without(owned)].map((gap) => ({ ...gap, speed: 0, delayMs: 0 }));
  return [...owned, ...gaps];
}

/** The least useful first. Of the working ones, the oldest goes last: its reply runs furthest. */
function byUsefulness(assessments: Assessment[]): Assessment[] {
  const worth = (assessment: Assessment): number =>
    isWorking(assessment) ? (assessment === assessments[0] ? Number.MAX_VALUE : assessment.speed) : -1;
  return assessments.toSorted((a, b) => worth(a) - worth(b));
}

function surplus(situation: Situation, open: Staffing['open']): Connection[] {
  const { suppliers, target, most, now } = situation;
  let left = byUsefulness(situation.assessments);
  const shed = (candidates: Assessment[], count: number): void => {
    const gone = candidates.slice(0, Math.max(0, count));
    left = left.filter((assessment) => !gone.includes(assessment));
  };
  const dispensableFirst = (list: Assessment[]): Assessment[] =>
    list.toSorted((a, b) => Number(isDispensable(b, situation)) - Number(isDispensable(a, situation)));

  for (const supplier of suppliers) {
    const own = at(left, supplier);
    const added = open.filter((each) => each.supplier === supplier).length;
    const room = added ? roomAt(supplier, own.length, now) : supplier.source.share();
    shed(dispensableFirst(own), own.length + added - room);
  }
  shed(dispensableFirst(left), left.length + open.length - most);
  const working = left.filter(isWorking);
  shed(
    working.filter(({ connection }) => !connection.supplier.reluctant),
    working.length - target,
  );
  return situation.assessments
    .filter((assessment) => !left.includes(assessment))
    .map(({ connection }) => connection);
}

export function planStaffing(situation: Situation): Staffing {
  const newcomers = recruit(situation);
  const splits = newcomers.length ? planSplits(stretchesOf(situation), newcomers) : [];
  const open = splits.flatMap(({ shares }) =>
    shares.map(({ newcomer, range }) => ({ supplier: newcomer.supplier, claim: range })),
  );
  return {
    close: surplus(situation, open),
    trim: splits.flatMap(({ stretch, keptEnd }) =>
      stretch.owner ? [{ connection: stretch.owner, end: keptEnd }] : [],
    ),
    open,
  };
}
