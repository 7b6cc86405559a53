import type { FilmQuality } from '../../contract/choices.ts';
import type { Preview } from '../../contract/preview.ts';
import { languageInUse, section } from '../catalogue.ts';
import { formatDuration, formatSize, formatSpeed } from '../format.ts';
import { downloads } from './words.ts';

export const fieldText = section('fields', (t) => ({
  onLine: (line: number, reason: string) => t('onLine', { line, reason }),
}));

export const addText = section('add', (t) => ({
  pasted: (bytes: number) => t('pasted', { size: formatSize(bytes) }),
  tooLarge: (name: string, most: number) => t('tooLarge', { name, size: formatSize(most) }),
  found: downloads,
  detach: (name: string) => t('detach', { name }),
  unreadable: (name: string) => t('unreadable', { name }),
  savesTo: (folder: string) => t('savesTo', { folder }),
  notUnderstood: (count: number) => t('notUnderstood', { count }),
  andMore: (count: number) => t('andMore', { count }),
  skipKnown: (count: number) => t('skipKnown', { count }),
  mirrors: (count: number) => t('mirrors', { count }),
  headers: (count: number) => t('headers', { count }),
  cookies: (count: number) => t('cookies', { count }),
  added: (count: number, leftOut: number) =>
    leftOut ? t('addedSome', { count, lines: leftOut }) : t('added', { count }),
}));

export const lookText = section('look', (t) => ({
  looking: (host: string) => t('looking', { host }),
  facts: ({ size, mediaType, resumable, fits }: Preview) =>
    [
      size === null ? t('sizeUnknown') : formatSize(size),
      mediaType,
      t(resumable ? 'canResume' : 'cannotResume'),
      fits && t('fits'),
    ]
      .filter(Boolean)
      .join(' · '),
  doesNotFit: (free: number | null) =>
    free === null ? t('doesNotFit') : t('doesNotFitIn', { size: formatSize(free) }),
}));

export const pickerText = section('picker', (t) => ({
  listing: (host: string) => t('listing', { host }),
  add: (count: number) => t('add', { count }),
  chosen: (count: number, total: number, bytes: number | null) =>
    bytes ? t('chosenWithSize', { count, total, size: formatSize(bytes) }) : t('chosen', { count, total }),
  unlisted: (count: number, path: string, cause: string) =>
    t(count === 1 ? 'oneUnlisted' : 'unlisted', { count, path, cause }),
}));

export const filmText = section('video', (t) => ({
  length: (seconds: number) => t('length', { duration: formatDuration(seconds) }),
  nameOf({ quality, height }: FilmQuality, count: number) {
    if (height) return `${height}p`;
    if (count === 1) return t('onlyQuality');
    return t(quality === 'best' ? 'highest' : 'lowest');
  },
  sizeOf({ size, bitsPerSecond }: FilmQuality) {
    if (size !== null) return t('about', { size: formatSize(size) });
    return bitsPerSecond === null ? '' : formatSpeed(bitsPerSecond / 8);
  },
  language(tag: string) {
    try {
      return new Intl.DisplayNames(languageInUse().language, { type: 'language' }).of(tag) ?? tag;
    } catch {
      // A playlist may have a tag that Intl does not accept.
      return tag;
    }
  },
}));
