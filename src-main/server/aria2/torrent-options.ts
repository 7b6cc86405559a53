// The options of a JSON-RPC call that apply only to a torrent.
import { limits } from '../../../src-shared/contract/limits.ts';
import {
  isTorrent,
  type DownloadRequest,
  type TorrentOptions,
} from '../../../src-shared/contract/request.ts';
import { textOf } from './download-options.ts';
import type { Options } from './parameters.ts';
import { FIXED_FOR_TORRENTS, refuseUnsupported } from './unsupported-options.ts';

/** It stands in for aria2's ratio of 0, which seeds whatever the ratio. */
const ENDLESS_RATIO = 1000;

/** Reads a list such as `1-3,7`, which counts from 1, into positions that count from 0. */
function readFileNumbers(text: string): number[] {
  const positions = new Set<number>();
  let count = 0;
  for (const part of text.split(',')) {
    const [, first = 0, last = first] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(part) ?? [];
    count += Number(last) - Number(first) + 1;
    if (Number(first) < 1 || Number(last) < Number(first) || count > limits.folderEntries)
      throw new Error('The option select-file must list files by their numbers, as in 1-3,7');
    for (let number = Number(first); number <= Number(last); number++) positions.add(number - 1);
  }
  return [...positions];
}

function decimalOption(given: Options, name: string): number | undefined {
  const text = textOf(given, name);
  if (text === '') return undefined;
  if (!/^\d+(\.\d*)?$/.test(text)) throw new Error(`The option ${name} must be a number`);
  return Number(text);
}

export const withLinkParameters = (magnet: string, name: 'tr' | 'ws', links: string[]): string =>
  magnet + links.map((link) => `&${name}=${encodeURIComponent(link.trim())}`).join('');

/** Returns any other request as it is. */
export function withTorrentOptions(request: DownloadRequest, given: Options): DownloadRequest {
  if (!isTorrent(request)) return request;
  refuseUnsupported(given, FIXED_FOR_TORRENTS);
  const fileNumbers = textOf(given, 'select-file');
  const ratio = decimalOption(given, 'seed-ratio');
  const protocol: TorrentOptions = {
    ...request.protocol,
    name: 'torrent',
    files: fileNumbers === '' ? undefined : readFileNumbers(fileNumbers),
    seedRatio: ratio === 0 ? ENDLESS_RATIO : ratio,
    seedMinutes: decimalOption(given, 'seed-time'),
  };
  const trackers = textOf(given, 'bt-tracker').split(',').filter(Boolean);
  return { ...request, url: withLinkParameters(request.url, 'tr', trackers), protocol };
}
