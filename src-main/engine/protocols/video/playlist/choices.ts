// Chooses among the qualities and the languages that a playlist offers.
import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';

export interface Quality {
  height: number | undefined;
  bandwidth: number;
}

export interface Language {
  language?: string | undefined;
  isDefault: boolean;
}

function notOffered(wanted: string, offered: (string | undefined)[]): DownloadError {
  const list = [...new Set(offered.filter(Boolean))].slice(0, 30).join(', ');
  return new DownloadError('no-such-track', `${wanted}; it offers ${list || 'no choice'}`);
}

/** A height that is not offered gives the best below it, or else the lowest. Undefined if there are no `offers`. */
export function chooseQuality<T extends Quality>(offers: T[], wanted = 'best'): T | undefined {
  const ascending = offers.toSorted((a, b) => (a.height ?? 0) - (b.height ?? 0) || a.bandwidth - b.bandwidth);
  if (wanted === 'best') return ascending.at(-1);
  if (wanted === 'worst') return ascending[0];
  return ascending.findLast(({ height = Infinity }) => height <= parseInt(wanted)) ?? ascending[0];
}

/** Writes `deu`, `ger` and `DE` alike. A malformed tag is only put in lower case. */
function canonicalTag(tag = ''): string {
  try {
    return new Intl.Locale(tag).baseName.toLowerCase();
  } catch {
    return tag.toLowerCase();
  }
}

export const defaultOf = <T extends Language>(offers: T[]): T | undefined =>
  offers.find(({ isDefault }) => isDefault) ?? offers[0];

/** Prefers the exact tag, and otherwise takes another region's form of the language. Throws if there is neither. */
export function chooseLanguage<T extends Language>(
  offers: T[],
  wanted: string,
  kind: 'sound' | 'subtitles',
): T {
  const tag = canonicalTag(wanted);
  const exact = offers.filter(({ language }) => canonicalTag(language) === tag);
  const related = offers.filter(({ language }) => canonicalTag(language).split('-')[0] === tag.split('-')[0]);
  const chosen = defaultOf(exact) ?? defaultOf(related);
  if (chosen) return chosen;
  throw notOffered(
    `${kind} in ${wanted}`,
    offers.map(({ language }) => language),
  );
}

/** One quality that a playlist lists, with the languages that go with it. */
export interface Variant extends Quality {
  /** Bits a second of picture and sound together, or zero if the playlist does not say. */
  averageBandwidth: number;
  audio: Language[];
  subtitles: Language[];
}
