// Lists the qualities and the languages of a playlist, for the user to choose from.
import * as v from 'valibot';
import type { FilmChoices, FilmQuality } from '../../../../src-shared/contract/choices.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { languageSchema, videoOptionsSchema } from '../../../../src-shared/contract/request.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { httpSources } from '../http/index.ts';
import type { Timeouts } from '../lister.ts';
import type { Access, Services } from '../protocol.ts';
import { Fetcher } from './fetcher.ts';
import { chooseQuality, defaultOf, type Language, type Variant } from './playlist/choices.ts';
import { fetchPlaylist, tracksOf, variantsOf } from './playlist/load.ts';
import { VideoProgress } from './progress.ts';

/** Few, because the user is waiting. */
const RETRIES = 2;
/** More qualities or languages than this are of no use to choose from. */
const MAX_CHOICES = 100;

/** What stands for the one quality of a playlist that lists none. */
const ONLY_VARIANT: Variant = {
  height: undefined,
  bandwidth: 0,
  averageBandwidth: 0,
  audio: [],
  subtitles: [],
};

/** The languages that a request can name. */
function tagsOf(offers: Language[]): string[] {
  const tags = offers.map(({ language }) => language).filter((tag) => v.is(languageSchema, tag));
  return [...new Set(tags)].slice(0, MAX_CHOICES);
}

/** The values of a request's `quality` that are worth offering, best first. */
function qualityNames(variants: Variant[]): string[] {
  const heights = new Set(variants.map(({ height = 0 }) => height));
  const byHeight = [...heights]
    .sort((a, b) => b - a)
    .map((height) => `${height}p`)
    .filter((name) => v.is(videoOptionsSchema.entries.quality, name));
  if (byHeight.length > 0) return byHeight.slice(0, MAX_CHOICES);
  return variants.length > 1 ? ['best', 'worst'] : ['best'];
}

function describeQuality(variants: Variant[], quality: string, seconds: number | null): FilmQuality {
  const { height, averageBandwidth, audio, subtitles } = chooseQuality(variants, quality) ?? ONLY_VARIANT;
  const usual = defaultOf(audio);
  return {
    quality,
    height: height ?? null,
    bitsPerSecond: averageBandwidth || null,
    size: seconds && averageBandwidth ? Math.round((seconds * averageBandwidth) / 8) : null,
    audio: tagsOf(audio),
    defaultAudio: tagsOf(usual ? [usual] : [])[0] ?? null,
    subtitles: tagsOf(subtitles),
  };
}

/** It also reads the best quality's own playlist, which alone tells the length, and whether there is DRM. */
async function readChoices(fetcher: Fetcher, link: URL): Promise<FilmChoices> {
  if (!/^https?:$/.test(link.protocol))
    throw new DownloadError('bad-playlist', 'it must be at an http or https link');
  const playlist = await fetchPlaylist(fetcher, link);
  const [main] = await tracksOf(fetcher, playlist, { name: 'video' });
  const seconds =
    main?.state === 'complete' ? main.segments.reduce((sum, segment) => sum + segment.seconds, 0) : null;
  const variants = variantsOf(playlist);
  return {
    seconds,
    qualities: qualityNames(variants).map((name) => describeQuality(variants, name, seconds)),
  };
}

/** Rejects with a DownloadError. */
export function exploreFilm(
  access: Access,
  timeouts: Timeouts,
  services: Services,
): Task<FilmChoices, unknown> {
  const settings = { ...timeouts, connections: 1, retries: RETRIES, findChecksums: false, limits: [] };
  return new Task(({ resolve, reject, signal }) => {
    const fetcher = new Fetcher({
      job: { settings: () => settings },
      createSource: httpSources(access, services),
      progress: new VideoProgress('', () => undefined),
      signal,
    });
    readChoices(fetcher, new URL(access.urls[0] ?? ''))
      .finally(() => fetcher.close())
      .then(resolve, reject);
  });
}
