import {
  EncodedAudioPacketSource,
  EncodedVideoPacketSource,
  type EncodedPacket,
  type Output,
} from 'mediabunny';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { Format, TimedPacket } from './streams.ts';

function descriptionOf({ config: { description } }: Format): Buffer {
  if (!description) return Buffer.alloc(0);
  return ArrayBuffer.isView(description)
    ? Buffer.from(description.buffer, description.byteOffset, description.byteLength)
    : Buffer.from(description);
}

/** How many bytes give the length of each NAL unit, according to an `avcC` record. */
const lengthSizeOf = (record: Buffer): number => (record.readUInt8(4) & 3) + 1;

/** The sequence and picture parameter sets of an `avcC` record, in the form that they have inside a packet. */
function parameterSetsOf(record: Buffer): Buffer {
  const parts: Buffer[] = [];
  let at = 5;
  for (const countMask of [0x1f, 0xff]) {
    for (let count = record.readUInt8(at++) & countMask; count > 0; count--) {
      const length = record.readUInt16BE(at);
      const prefix = Buffer.alloc(lengthSizeOf(record));
      prefix.writeUIntBE(length, 0, prefix.length);
      parts.push(prefix, record.subarray(at + 2, at + 2 + length));
      at += 2 + length;
    }
  }
  return Buffer.concat(parts);
}

/** One track of the MP4. The muxer keeps only the first format that it is given, so this deals with any change. */
export class OutputTrack {
  /** Where the packets so far end, in the film's time. */
  end = 0;
  readonly #first: Format;
  readonly #add: (packet: EncodedPacket) => Promise<void>;
  #current: Format;
  /** Set once H.264 has changed its parameters. From then on every key frame carries its own. */
  #parameterSets: Buffer | undefined;

  constructor(output: Output, format: Format) {
    this.#first = format;
    this.#current = format;
    if (format.kind === 'video') {
      const source = new EncodedVideoPacketSource(format.codec);
      output.addVideoTrack(source, { rotation: format.rotation });
      this.#add = (packet) => source.add(packet, { decoderConfig: format.config });
    } else {
      const source = new EncodedAudioPacketSource(format.codec);
      output.addAudioTrack(source);
      this.#add = (packet) => source.add(packet, { decoderConfig: format.config });
    }
  }

  async add({ packet, format }: TimedPacket, timestamp: number): Promise<void> {
    if (format !== this.#current) this.#changeFormat(format);
    const data =
      this.#parameterSets && packet.type === 'key'
        ? Buffer.concat([this.#parameterSets, packet.data])
        : packet.data;
    this.end = Math.max(this.end, timestamp + packet.duration);
    await this.#add(packet.clone({ timestamp, data }));
  }

  #changeFormat(format: Format): void {
    const first = this.#first;
    const [before, after] = [descriptionOf(first), descriptionOf(format)];
    const keepsCodec = format.codec === first.codec;
    const keepsSampling =
      format.kind !== 'audio' ||
      first.kind !== 'audio' ||
      (format.config.sampleRate === first.config.sampleRate &&
        format.config.numberOfChannels === first.config.numberOfChannels);
    // Encoders end the description of the same AAC in different ways. Its codec string and sampling say all that counts.
    const isSameAac =
      format.codec === 'aac' &&
      format.config.codec === first.config.codec &&
      before.length > 0 === after.length > 0;
    const isSame = keepsCodec && keepsSampling && (before.equals(after) || isSameAac);
    const canCarryParameters =
      keepsCodec &&
      format.codec === 'avc' &&
      before.length > 0 &&
      after.length > 0 &&
      lengthSizeOf(before) === lengthSizeOf(after);

    if (!isSame && !canCarryParameters)
      throw new DownloadError('cannot-join', `its ${format.kind} changes format part of the way through`);
    if (!isSame || this.#parameterSets) this.#parameterSets = parameterSetsOf(after);
    this.#current = format;
  }
}
