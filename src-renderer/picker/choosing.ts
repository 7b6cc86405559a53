// The picker's filters, apart from its page.
import type { Kind } from '../../src-shared/contract/download.ts';

/** One thing that a link offers, such as a file of a folder. */
export interface Offer {
  path: string;
  kind: Kind;
  size: number | null;
}

interface PickerFilter {
  text: string;
  kind: Kind | null;
}

const fold = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

/** Like the list's search: each word may be anywhere in the path, whatever its case and accents. */
export function filterOffers<T extends Offer>(offers: T[], { text, kind }: PickerFilter): T[] {
  const words = fold(text).split(/\s+/).filter(Boolean);
  const ofKind = kind === null ? offers : offers.filter((offer) => offer.kind === kind);
  if (words.length === 0) return ofKind;
  return ofKind.filter((offer) => {
    const path = fold(offer.path);
    return words.every((word) => path.includes(word));
  });
}

/** Null unless every size is known, since a partial total would mislead. */
export const totalSize = (offers: Offer[]): number | null =>
  offers.some(({ size }) => size === null) ? null : offers.reduce((sum, { size }) => sum + (size ?? 0), 0);
