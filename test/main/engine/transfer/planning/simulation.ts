// Runs the real planner against a model of a network, on a simulated clock. Connections share the link by weight, and
// whatever is in flight when one is closed early still crosses the link.
import { SpeedMeter } from '../../../../../src-main/engine/network/speed-meter.ts';
import { Mirror } from '../../../../../src-main/engine/transfer/mirror.ts';
import { ConnectionPlanner } from '../../../../../src-main/engine/transfer/planning/connection-planner.ts';
import { connectionUseOf } from '../../../../../src-main/engine/transfer/planning/connection-use.ts';
import { ByteRanges } from '../../../../../src-shared/byte-ranges.ts';

const STEP_MS = 20;
const MAX_MS = 300_000;
/** Connections get shares of a full link in these proportions, in turn. */
const WEIGHTS = [1, 0.5, 2, 0.15, 1.5, 1, 0.7];
const settings = { connections: 16, silenceMs: 20_000 };

export interface Network {
  size: number;
  roundTripMs: number;
  /** Added to the round trip while the link is full. */
  queueMs?: number;
  /** Bytes a second at a given time, for the link and for one connection. A link of zero is down. */
  link(now: number): number;
  cap?(now: number): number;
  isThrottled?: boolean;
}

/** Divides `rate` by weight, and shares out again what a connection cannot use because of `cap`. */
function shareOut(connections, rate: number, cap: number) {
  let weightLeft = connections.reduce((sum, { weight }) => sum + weight, 0);
  let rateLeft = rate;
  for (const connection of connections.toSorted((a, b) => b.weight - a.weight)) {
    connection.speed = Math.min(cap, (rateLeft * connection.weight) / weightLeft);
    rateLeft -= connection.speed;
    weightLeft -= connection.weight;
  }
  return rateLeft < 1;
}

export function simulate({
  size,
  roundTripMs,
  queueMs = 0,
  link,
  cap = () => Infinity,
  isThrottled,
}: Network) {
  const downloaded = new ByteRanges();
  const partial = { downloaded, whole: { start: 0, end: size }, version: { resumable: true } };
  const mirror = new Mirror({ connectionLimit: () => 16 }, 0);
  let now = 0;
  const planner = new ConnectionPlanner(partial, [mirror], () => now);
  let connections = [];
  let requests = 0;
  let idleSockets = 0;
  let wasted = 0;
  let loadedRoundTripMs = roundTripMs;
  const history = [];

  function open({ assigned, isBackup }) {
    const handshakeMs = idleSockets > 0 ? 0 : 2 * loadedRoundTripMs;
    idleSockets = Math.max(0, idleSockets - 1);
    connections.push({
      ...{ mirror, assigned, isBackup, request: { range: { ...assigned } }, meter: new SpeedMeter(now) },
      ...{ requestedAt: now, respondedAt: Infinity, lastByteAt: now, throttledAt: -Infinity, newBytes: 0 },
      ...{ connectsAt: now + handshakeMs, weight: WEIGHTS[requests++ % WEIGHTS.length], speed: 0 },
    });
  }

  function close(connection) {
    const unread = connection.incoming ? connection.incoming.end - connection.incoming.start : Infinity;
    if (unread === 0) idleSockets++;
    wasted += Math.min(unread, (connection.speed * loadedRoundTripMs) / 1000);
    connections = connections.filter((other) => other !== connection);
    planner.onConnectionEnded(connection, now);
  }

  /** Does for a response what the connection group does. */
  function respond(connection) {
    const response = { ranged: true, roundTripMs: loadedRoundTripMs };
    Object.assign(connection, { response, isAnswered: true, incoming: { ...connection.request.range } });
    Object.assign(connection, { respondedAt: now, lastByteAt: now, meter: new SpeedMeter(now) });
    mirror.onResponse(connection.requestedAt, now, 1, response);
    if (!planner.onResponse(connection, settings.connections, false)) return;
    for (const other of connections) if (other !== connection) close(other);
  }

  function receive(connection) {
    const { incoming } = connection;
    const start = incoming.start;
    incoming.start = Math.min(incoming.end, start + Math.round((connection.speed * STEP_MS) / 1000));
    const before = downloaded.bytes;
    downloaded.add({ start, end: incoming.start });
    connection.newBytes += downloaded.bytes - before;
    wasted += incoming.start - start - (downloaded.bytes - before);
    connection.meter.bytes += incoming.start - start;
    connection.lastByteAt = mirror.heardAt = mirror.deliveredAt = now;
    if (isThrottled) connection.throttledAt = now;
  }

  function moveBytes() {
    // TCP's back-off outlasts the simulation: a connection that met an outage never recovers.
    if (link(now) === 0) {
      for (const connection of connections) Object.assign(connection, { isDead: true, speed: 0 });
      idleSockets = 0;
    }
    for (const connection of connections.filter(({ isDead, incoming }) => !isDead && !incoming)) {
      if (now >= connection.connectsAt) connection.sentAt ??= now;
      if (connections.includes(connection) && now >= connection.sentAt + loadedRoundTripMs)
        respond(connection);
    }
    const receiving = connections.filter(
      ({ isDead, incoming, isStandby }) => incoming && !isDead && !isStandby,
    );
    const isFull = shareOut(receiving, link(now), cap(now));
    loadedRoundTripMs = roundTripMs + (isFull ? queueMs : 0);
    receiving.forEach(receive);
  }

  for (; downloaded.bytes < size && now < MAX_MS; now += STEP_MS) {
    moveBytes();
    for (const connection of connections) {
      connection.meter.sample(now);
      const others = connections.filter((other) => other !== connection);
      const use = connectionUseOf(connection, others, downloaded, mirror);
      connection.isStandby = use === 'standby';
      if (use === 'done') close(connection);
    }
    const plan = planner.plan(connections, settings, now);
    for (const { connection, end } of plan.trim) connection.assigned.end = end;
    plan.close.forEach(close);
    plan.open.forEach(open);
    history.push({ now, connections: connections.length, bytes: downloaded.bytes });
  }

  const between = (from: number, until: number) =>
    history.filter((each) => each.now >= from && each.now <= until);
  return {
    seconds: now / 1000,
    waste: wasted / size,
    requests,
    mostConnections: (from: number, until = Infinity) =>
      Math.max(...between(from, until).map((each) => each.connections)),
    /** The share of the time from `from` on in which more than `count` connections were open. */
    shareAbove(count: number, from: number) {
      const samples = between(from, Infinity);
      return samples.filter((each) => each.connections > count).length / samples.length;
    },
    /** Bytes a second. */
    speed(from: number, until: number) {
      const samples = between(from, until);
      return (1000 * (samples.at(-1).bytes - samples[0].bytes)) / (until - from);
    },
  };
}
