// Reads DASH manifests. Each period is read alone, because mpd-parser's own merging drops those that differ.
import {
  inheritAttributes,
  stringToMpdXml,
  toPlaylists,
  type Location,
  type Representation,
} from 'mpd-parser';
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { VideoOptions } from '../../../../../src-shared/contract/request.ts';
import {
  chooseLanguage,
  chooseQuality,
  defaultOf,
  type Language,
  type Quality,
  type Variant,
} from './choices.ts';
import {
  checkSegmentCount,
  rangeOf,
  resolveLink,
  type Resource,
  type Role,
  type Segment,
  type Track,
} from './film.ts';

/** How far back a live manifest is listed. Without a bound, one that began years ago has millions of segments. */
const MAX_LIVE_WINDOW_SECONDS = 300;
/** A last segment that is shorter than this comes from rounding the period's length, and does not exist. */
const ROUNDING_SECONDS = 0.001;
/** A period's length is that of its longest track, which may outlast another by up to this much. */
const FRAME_SECONDS = 0.05;

/** Whether the segment stands for a whole file, which has to be fetched in slices. */
export const isWholeFile = ({ fileVersion, range }: Segment): boolean => fileVersion !== undefined && !range;

type Offer = Quality & Language & { representation: Representation };

const offersOf = (all: Representation[], type: RegExp): Offer[] =>
  all
    .filter(({ attributes }) => type.test(attributes.mimeType ?? attributes.contentType ?? ''))
    .map((representation) => {
      const { height, bandwidth = 0, lang, role } = representation.attributes;
      return { representation, height, bandwidth, language: lang, isDefault: role?.value === 'main' };
    });

function chooseRepresentations(all: Representation[], options: VideoOptions): [Role, Representation][] {
  const picture = chooseQuality(offersOf(all, /^video/), options.quality);
  const sounds = offersOf(all, /^audio/);
  const voice = options.audio ? chooseLanguage(sounds, options.audio, 'sound') : defaultOf(sounds);
  const sound = chooseQuality(
    sounds.filter(
      ({ language, isDefault }) => language === voice?.language && isDefault === voice?.isDefault,
    ),
  );

  const chosen: [Role, Representation][] = [];
  if (picture) chosen.push(['main', picture.representation]);
  if (sound) chosen.push([picture ? 'audio' : 'main', sound.representation]);
  if (chosen.length === 0)
    throw new DownloadError('bad-playlist', 'it has a period with neither picture nor sound');
  if (options.subtitles)
    chosen.push([
      'subtitles',
      chooseLanguage(offersOf(all, /^text\/vtt/), options.subtitles, 'subtitles').representation,
    ]);
  return chosen;
}

/** A few bytes of manifest can describe any number of segments, so they are counted before they are listed. */
function countSegments({ attributes, segmentInfo }: Representation): number {
  const { timescale = 1, duration } = segmentInfo.template ?? segmentInfo.list ?? {};
  const seconds = attributes.type === 'dynamic' ? MAX_LIVE_WINDOW_SECONDS : attributes.sourceDuration;
  if (duration) return (seconds * timescale) / duration;
  const timeline = segmentInfo.segmentTimeline ?? [];
  return timeline.reduce((sum, { t = 0, d, r = 0 }, index) => {
    const end = timeline[index + 1]?.t ?? t + seconds * timescale;
    return sum + (r < 0 ? Math.abs((end - t) / d) : r + 1);
  }, 0);
}

/**
 * Corrects what mpd-parser would misread. It ends a timeline with the film instead of the period, takes `endNumber` for
 * a count, and drops the segments of a list that lie past its nominal length.
 */
function prepare({ attributes, segmentInfo }: Representation, periodSeconds: number): Representation {
  const timing = segmentInfo.template ?? segmentInfo.list;
  const { timescale = 1, duration, presentationTimeOffset = 0, startNumber = 1, endNumber } = timing ?? {};
  const count = endNumber === undefined ? timing?.segmentUrls?.length : Number(endNumber) - startNumber + 1;
  const seconds = duration && count ? (count * duration) / timescale : periodSeconds;
  return {
    attributes: {
      ...attributes,
      periodDuration: seconds,
      sourceDuration: duration ? seconds : seconds + presentationTimeOffset / timescale,
      timeShiftBufferDepth: Math.min(attributes.timeShiftBufferDepth ?? Infinity, MAX_LIVE_WINDOW_SECONDS),
    },
    segmentInfo: {
      ...segmentInfo,
      template: segmentInfo.template && { ...segmentInfo.template, endNumber: undefined },
    },
  };
}

function segmentsOf(representation: Representation, periodSeconds: number, base: URL): Segment[] {
  const { attributes, segmentInfo } = representation;
  const period = attributes.periodStart ?? 0;
  const timing = segmentInfo.template ?? segmentInfo.list;
  const { presentationTimeOffset = 0, timescale = 1 } = timing ?? segmentInfo.base ?? {};
  const clock = { period, clockOffset: -presentationTimeOffset / timescale };
  if (!timing) {
    const url = resolveLink(attributes.baseUrl, base);
    return [
      {
        url,
        ...clock,
        position: period,
        nextPosition: period + periodSeconds,
        seconds: periodSeconds,
        fileVersion: '',
      },
    ];
  }

  const prepared = prepare(representation, periodSeconds);
  checkSegmentCount(countSegments(prepared));
  const resourceAt = ({ resolvedUri, byterange }: Location): Resource => ({
    url: resolveLink(resolvedUri, base),
    range: rangeOf(byterange),
  });
  const listed = toPlaylists([prepared])[0]?.segments ?? [];
  return listed
    .filter(({ duration }) => duration > ROUNDING_SECONDS)
    .map(({ duration, presentationTime, map, ...location }) => ({
      ...resourceAt(location),
      ...clock,
      position: presentationTime,
      nextPosition: presentationTime + duration,
      seconds: duration,
      mayNotExist: timing.duration !== undefined && duration < FRAME_SECONDS,
      init: map && (map.uri || map.byterange) ? resourceAt(map) : undefined,
    }));
}

const representationsIn = (text: string, base: URL): Representation[] =>
  inheritAttributes(stringToMpdXml(text), { manifestUri: base.href }).representationInfo;

/** The qualities of the longest period, since the others are often advertisements. */
export function dashVariants(text: string, base: URL): Variant[] {
  const all = representationsIn(text, base);
  const [longest] = all.toSorted(
    (a, b) => (b.attributes.periodDuration ?? 0) - (a.attributes.periodDuration ?? 0),
  );
  const period = all.filter(({ attributes }) => attributes.periodStart === longest?.attributes.periodStart);
  const audio = offersOf(period, /^audio/);
  const subtitles = offersOf(period, /^text\/vtt/);
  const soundBandwidth = chooseQuality(audio)?.bandwidth ?? 0;
  const pictures = offersOf(period, /^video/);
  const qualities: Quality[] = pictures.length > 0 ? pictures : [{ height: undefined, bandwidth: 0 }];
  return qualities.map(({ height, bandwidth }) => ({
    height,
    bandwidth,
    averageBandwidth: bandwidth + soundBandwidth,
    audio,
    subtitles,
  }));
}

export function dashTracks(text: string, base: URL, options: VideoOptions): Track[] {
  if (/<(\w+:)?ContentProtection\b/.test(text)) throw new DownloadError('drm', 'ContentProtection');
  if (/<Period\b[^>]*:href\s*=/.test(text))
    throw new DownloadError('bad-playlist', 'it has a period in another manifest');
  const all = representationsIn(text, base);
  const starts = [...new Set(all.map(({ attributes }) => attributes.periodStart))];
  if (starts.length > 1 && starts.includes(null))
    throw new DownloadError('bad-playlist', 'it has a period with no start');

  const tracks = new Map<Role, Track>();
  for (const [index, start] of starts.entries()) {
    const ofPeriod = all.filter(({ attributes }) => attributes.periodStart === start);
    for (const [role, representation] of chooseRepresentations(ofPeriod, options)) {
      const { type, periodDuration, sourceDuration } = representation.attributes;
      const seconds = periodDuration ?? Math.max(0, (starts[index + 1] ?? sourceDuration) - (start ?? 0));
      const segments = segmentsOf(representation, seconds, base);
      if (segments.length === 0 && type === 'static')
        throw new DownloadError('bad-playlist', 'it has a period with no segments');
      const earlier = tracks.get(role)?.segments ?? [];
      checkSegmentCount(earlier.length + segments.length);
      tracks.set(role, {
        role,
        segments: earlier.concat(segments),
        state: type === 'static' ? 'complete' : 'sliding',
      });
    }
  }
  return [...tracks.values()];
}
