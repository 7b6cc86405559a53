// Recognises the formats that segments come in, and checks their framing. The demuxers accept a segment that is cut
// short without a word.

export const TS_PACKET_BYTES = 188;
const TS_SYNC_BYTE = 0x47;
const FIRST_BOXES = /^(ftyp|styp|sidx|moov|moof|emsg|prft|free|skip|uuid)$/;
const ID3_HEADER_BYTES = 10;
const ADTS_HEADER_BYTES = 7;

export type Container = 'ts' | 'mp4' | 'webm' | 'packed-audio' | 'webvtt';

/** Where the audio begins, after any ID3 tags. */
export function skipId3Tags(bytes: Buffer, from = 0): number {
  let at = from;
  while (at + ID3_HEADER_BYTES <= bytes.length && bytes.toString('latin1', at, at + 3) === 'ID3') {
    at += ID3_HEADER_BYTES + bytes.subarray(at + 6, at + 10).reduce((size, byte) => size * 128 + byte, 0);
  }
  return at;
}

/** The first few kilobytes are enough. */
export function containerOf(bytes: Buffer): Container | undefined {
  if (bytes.length < 6) return undefined;
  if (FIRST_BOXES.test(bytes.toString('latin1', 4, 8))) return 'mp4';
  if (bytes[0] === TS_SYNC_BYTE && (bytes[TS_PACKET_BYTES] ?? TS_SYNC_BYTE) === TS_SYNC_BYTE) return 'ts';
  if ([0x1a45dfa3, 0x1f43b675].includes(bytes.readUInt32BE(0))) return 'webm';
  if (/^\uFEFF?WEBVTT/.test(bytes.toString('utf8', 0, 9))) return 'webvtt';
  return skipId3Tags(bytes) > 0 || bytes.readUInt16BE(0) >= 0xffe0 ? 'packed-audio' : undefined;
}

function isWholeTs(bytes: Buffer): boolean {
  for (let at = 0; at < bytes.length; at += TS_PACKET_BYTES) if (bytes[at] !== TS_SYNC_BYTE) return false;
  return bytes.length % TS_PACKET_BYTES === 0;
}

/** The type and the length of the MP4 box that starts with `header`. A length of 0 means "to the end of the file". */
export function readBoxHeader(
  header: Buffer,
  bytesLeft: number,
): { type: string; length: number } | undefined {
  if (header.length < 8) return undefined;
  const stated = header.readUInt32BE(0);
  const length =
    stated === 1 && header.length >= 16 ? Number(header.readBigUInt64BE(8)) : stated || bytesLeft;
  return length >= 8 && length <= bytesLeft ? { type: header.toString('latin1', 4, 8), length } : undefined;
}

function isWholeMp4(bytes: Buffer, isInit: boolean): boolean {
  const types: string[] = [];
  for (let at = 0; at < bytes.length;) {
    const box = readBoxHeader(bytes.subarray(at, at + 16), bytes.length - at);
    if (!box) return false;
    types.push(box.type);
    at += box.length;
  }
  return isInit ? types.includes('moov') : types.lastIndexOf('mdat') > types.lastIndexOf('moof');
}

/** Only AAC is checked frame by frame. Other audio that is cut short shows later, as a hole in the timestamps. */
function isWholePackedAudio(bytes: Buffer): boolean {
  const isAdtsFrame = (at: number): boolean =>
    at + ADTS_HEADER_BYTES <= bytes.length && (bytes.readUInt16BE(at) & 0xfff6) === 0xfff0;
  let at = skipId3Tags(bytes);
  if (!isAdtsFrame(at)) return at + ADTS_HEADER_BYTES < bytes.length;
  while (isAdtsFrame(at)) {
    const length = (bytes.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
    if (length < ADTS_HEADER_BYTES) return false;
    at = skipId3Tags(bytes, at + length);
  }
  return at === bytes.length;
}

/** Why the bytes cannot be a whole segment of this kind, or undefined if they can. */
export function findDefect(bytes: Buffer, kind: 'media' | 'init' | 'subtitles'): string | undefined {
  const container = containerOf(bytes);
  if (!container && /^\s*</.test(bytes.toString('utf8', 0, 256))) return 'it is a web page';
  if (kind === 'subtitles')
    return container === 'webvtt' || bytes.length === 0 ? undefined : 'it is not WebVTT';
  if (bytes.length === 0) return 'it is empty';
  if (!container || container === 'webvtt') return 'it is neither video nor audio';
  const isWhole = {
    ts: () => isWholeTs(bytes),
    mp4: () => isWholeMp4(bytes, kind === 'init'),
    'packed-audio': () => isWholePackedAudio(bytes),
    // A cluster need not state its length.
    webm: () => true,
  }[container]();
  return isWhole ? undefined : 'it is cut short or damaged';
}
