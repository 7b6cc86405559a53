// Reads a magnet link (BEP 9).
import { rejectInput } from '../input-errors.ts';

const BASE32_DIGITS = 'abcdefghijklmnopqrstuvwxyz234567';

export interface Magnet {
  /** In lower-case hex. */
  infoHash: string;
  /** A name to show until the torrent's own is known. */
  name: string | null;
  trackers: string[];
  webSeeds: string[];
  /** As `host:port`. */
  peers: string[];
}

/** The info hash in an `xt` parameter, which older links write in base 32. */
function infoHashIn(topic: string): string | undefined {
  const hash = /^urn:btih:([\da-f]{40}|[a-z2-7]{32})$/.exec(topic.toLowerCase())?.[1];
  if (hash?.length !== 32) return hash;
  const value = [...hash].reduce((sum, digit) => sum * 32n + BigInt(BASE32_DIGITS.indexOf(digit)), 0n);
  return value.toString(16).padStart(40, '0');
}

/** Throws a CommandError if the link names no torrent that Winch can download. */
export function readMagnet(link: string): Magnet {
  const parameters = [...new URL(link).searchParams];
  // A repeated parameter may be numbered, as in `tr.1`.
  const valuesOf = (wanted: string): string[] => [
    ...new Set(parameters.filter(([key]) => key.replace(/\.\d+$/, '') === wanted).map(([, value]) => value)),
  ];
  const topics = valuesOf('xt');
  const infoHash = topics.map(infoHashIn).find((hash) => hash !== undefined);
  if (!infoHash) {
    rejectInput(
      topics.some((topic) => topic.startsWith('urn:btmh:'))
        ? 'This magnet link is only for version 2 of BitTorrent, which Winch does not speak'
        : 'This magnet link has no valid info hash. Torrents are named by xt=urn:btih: and 40 hex digits',
    );
  }
  return {
    infoHash,
    name: valuesOf('dn')[0] ?? null,
    trackers: valuesOf('tr'),
    webSeeds: valuesOf('ws'),
    peers: valuesOf('x.pe'),
  };
}
