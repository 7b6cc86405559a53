// Reads the picture or the sound of one period as packets on the period's clock.
import {
  EncodedPacketSink,
  type AudioCodec,
  type EncodedPacket,
  type Input,
  type VideoCodec,
} from 'mediabunny';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { ReportHole } from './holes.ts';
import type { Run } from './runs.ts';
import { unwrapOffset } from './transport-stream.ts';

export type Kind = 'video' | 'audio';

/** What a decoder needs to know, in the form that the muxer takes. */
export type Format =
  | { kind: 'video'; codec: VideoCodec; config: VideoDecoderConfig; rotation: 0 | 90 | 180 | 270 }
  | { kind: 'audio'; codec: AudioCodec; config: AudioDecoderConfig };

export interface TimedPacket {
  packet: EncodedPacket;
  /** On the period's clock. */
  time: number;
  format: Format;
}

/** A longer step between the end of one packet and the start of the next means that some are missing. */
const MAX_STEP_SECONDS = 0.15;
/** Playlists round the length of a segment, some to whole seconds. */
const MAX_SHORTFALL_SECONDS = 1;

async function findTrack(
  input: Input,
  kind: Kind,
): Promise<{ sink: EncodedPacketSink; format: Format } | undefined> {
  if (kind === 'video') {
    const track = await input.getPrimaryVideoTrack();
    if (!track) return undefined;
    const [codec, config, rotation] = await Promise.all([
      track.getCodec(),
      track.getDecoderConfig(),
      track.getRotation(),
    ]);
    if (codec && config)
      return { sink: new EncodedPacketSink(track), format: { kind, codec, config, rotation } };
  } else {
    const track = await input.getPrimaryAudioTrack();
    if (!track) return undefined;
    const [codec, config] = await Promise.all([track.getCodec(), track.getDecoderConfig()]);
    if (codec && config) return { sink: new EncodedPacketSink(track), format: { kind, codec, config } };
  }
  throw unknownCodec(kind);
}

export const unknownCodec = (kind: Kind): DownloadError =>
  new DownloadError('cannot-join', `its ${kind} codec is not supported`);

/** What to add to the timestamps of a run that starts at `firstTime`. The stream so far ends at `end`. */
function clockOffsetOf(run: Run, firstTime: number, end: number | undefined): number {
  if (run.container === 'packed-audio' && run.taggedTime === undefined) return end ?? 0;
  const offset = run.taggedTime ?? run.first.clockOffset ?? 0;
  return offset + unwrapOffset(firstTime + offset, end ?? firstTime + offset);
}

/** Yields nothing if the runs have no stream of this kind. */
export async function* readStream(
  runs: Run[],
  kind: Kind,
  reportHole: ReportHole,
): AsyncGenerator<TimedPacket, void> {
  let end: number | undefined;
  for (const [index, run] of runs.entries()) {
    const input = run.open();
    try {
      const track = await findTrack(input, kind);
      if (!track) continue;
      let offset: number | undefined;
      let start: number | undefined;
      for await (const packet of track.sink.packets()) {
        // Pictures before the first key frame cannot be decoded.
        if (end === undefined && packet.type !== 'key') continue;
        offset ??= clockOffsetOf(run, packet.timestamp, end);
        const time = packet.timestamp + offset;
        // MPEG-TS has been checked already, by its continuity counters.
        const isAfterHole =
          run.container !== 'ts' && packet.type === 'key' && time - (end ?? time) > MAX_STEP_SECONDS;
        if (isAfterHole && start !== undefined) reportHole(run.segmentAt((end ?? time) - start));
        else if (isAfterHole && run.continuesPrevious)
          reportHole(runs[index - 1]?.segments.at(-1) ?? run.first);
        start ??= time;
        end = Math.max(end ?? time, time + packet.duration);
        yield { packet, time, format: track.format };
      }

      // In a run with both kinds, one may end early.
      const listedSeconds = run.segments.reduce((sum, { seconds }) => sum + seconds, 0);
      const leads = kind === 'video' || !(await input.getPrimaryVideoTrack());
      const lastSeconds = run.first.isSlice ? 0 : (run.segments.at(-1)?.seconds ?? 0);
      const shortfall = listedSeconds - ((end ?? 0) - (start ?? end ?? 0));
      const tolerance = Math.max(MAX_SHORTFALL_SECONDS, lastSeconds, listedSeconds / 50);
      if (leads && run.container !== 'ts' && shortfall > tolerance)
        reportHole(run.segments.at(-1) ?? run.first);
    } finally {
      input.dispose();
    }
  }
}
