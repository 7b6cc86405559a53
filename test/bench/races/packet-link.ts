// A link for real TCP, with a rate, a delay, a buffer, random loss and an outage. It needs a network namespace of its
// own. Packets for FAR_ADDRESS go into a tun device and come back with their addresses swapped, so that a server on
// NEAR_ADDRESS seems to be at FAR_ADDRESS. Swapping leaves the checksums valid.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

export const NEAR_ADDRESS = '198.51.100.1';
export const FAR_ADDRESS = '198.51.100.2';

export interface Line {
  megabits: number;
  roundTripMs: number;
  /** A packet from the server is dropped if it would have to queue for longer. */
  bufferMs: number;
  /** The fraction of the server's packets that are lost. */
  loss?: number;
  /** From when until when, after the first packet, nothing gets through. */
  outageMs?: [number, number];
}

interface Transit {
  packet: Buffer;
  arrivesAt: number;
}

const DEVICE = 'bench0';
const TCP = 6;
const MAX_PACKET_BYTES = 1500;
/** Node has no ioctl. This is TUNSETIFF with IFF_TUN and IFF_NO_PI, on the descriptor that Python gets as its input. */
const ATTACH_DEVICE = `import fcntl, struct; fcntl.ioctl(0, 0x400454ca, struct.pack('16sH22x', b'${DEVICE}', 0x1001))`;

/** Creates the device, which lasts as long as this process, and returns its descriptor. */
export function createDevice() {
  const flags = fs.constants.O_RDWR | fs.constants.O_NONBLOCK;
  const device = fs.openSync('/dev/net/tun', flags);
  execFileSync('python3', ['-c', `${ATTACH_DEVICE}; import os; os.set_blocking(0, False)`], {
    stdio: [device],
  });
  const commands = [
    'link set lo up',
    `address add ${NEAR_ADDRESS} dev ${DEVICE}`,
    `link set ${DEVICE} up txqueuelen 10000`,
    // Most servers use CUBIC, whatever this machine's default is.
    `route add ${FAR_ADDRESS} dev ${DEVICE} congctl cubic`,
  ];
  execFileSync('ip', ['-batch', '-'], { input: commands.join('\n') });
  return device;
}

/** The packets that are waiting in the device. */
function* readPackets(device: number) {
  for (;;) {
    const buffer = Buffer.allocUnsafe(MAX_PACKET_BYTES);
    try {
      yield buffer.subarray(0, fs.readSync(device, buffer));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return;
      throw error;
    }
  }
}

/** Reads a TCP packet over IPv4, and swaps its addresses in place. Returns undefined for any other packet. */
function turnRound(packet: Buffer) {
  if (packet.readUInt8(0) >> 4 !== 4 || packet.readUInt8(9) !== TCP) return undefined;
  const source = packet.readUInt32BE(12);
  packet.writeUInt32BE(packet.readUInt32BE(16), 12);
  packet.writeUInt32BE(source, 16);
  const segment = packet.subarray(4 * (packet.readUInt8(0) & 0x0f));
  return {
    sourcePort: segment.readUInt16BE(0),
    payloadBytes: segment.length - 4 * (segment.readUInt8(12) >> 4),
  };
}

/** Carries packets until the returned function is called. That returns the payload bytes that came from the server. */
export function startLink(device: number, serverPort: number, line: Line) {
  const { megabits, roundTripMs, bufferMs, loss = 0, outageMs: [downAt, upAt] = [0, 0] } = line;
  const toClient: Transit[] = [];
  const toServer: Transit[] = [];
  let firstPacketAt: number | undefined;
  let busyUntil = 0;
  let carriedBytes = 0;

  function admit(packet: Buffer, now: number) {
    const segment = turnRound(packet);
    if (!segment) return;
    firstPacketAt ??= now;
    if (now >= firstPacketAt + downAt && now < firstPacketAt + upAt) return;
    if (segment.sourcePort !== serverPort) {
      toServer.push({ packet, arrivesAt: now + roundTripMs / 2 });
    } else if (busyUntil - now <= bufferMs && Math.random() >= loss) {
      busyUntil = Math.max(busyUntil, now) + (8 * packet.length) / (1000 * megabits);
      carriedBytes += segment.payloadBytes;
      toClient.push({ packet, arrivesAt: busyUntil + roundTripMs / 2 });
    }
  }

  // What the previous client's connections left behind would start the clock of the outage.
  Array.from(readPackets(device));
  const timer = setInterval(() => {
    const now = performance.now();
    for (const queue of [toClient, toServer]) {
      while (queue[0] && queue[0].arrivesAt <= now) fs.writeSync(device, queue.shift()!.packet);
    }
    for (const packet of readPackets(device)) admit(packet, now);
  }, 1);
  return () => {
    clearInterval(timer);
    return carriedBytes;
  };
}
