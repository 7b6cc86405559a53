import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import type { LineProblem, ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { describeListFormat } from '../../../src-shared/messages/list-formats.ts';
import { currentEnvironment } from '../../engine/network/environment.ts';
import { expandPattern, readLink, readLinks } from '../../engine/intake/index.ts';
import { startsAsLink } from '../../engine/intake/link.ts';
import { printError } from '../output/streams.ts';
import { shorten } from '../output/text.ts';
import { nameOfInput, readInput } from './files.ts';
import { invalid, labelErrors } from './values.ts';

/** How much of a bad argument an error quotes: enough to show which argument is meant. */
const MAX_QUOTED_COLUMNS = 80;

/** Quotes an argument for an error message, without its login or query, either of which may be a secret. */
const quoted = (text: string): string =>
  `"${shorten(text.replace(/^(\w+:\/\/)?.*@/s, '$1').replace(/\?.*/s, '?…'), MAX_QUOTED_COLUMNS)}"`;

/** For each request that a pattern gave, the values of the pattern's sets and ranges. */
type PatternValues = Map<DownloadRequest, string[]>;

interface GatheredLinks {
  requests: DownloadRequest[];
  skippedLines: number;
  patternValues: PatternValues;
  /** A line for each `-i` file that says what it was read as. */
  formatNotes: string[];
}

function readArgument(text: string, glob: boolean, patternValues: PatternValues): DownloadRequest[] {
  if (!glob) return [{ url: readLink(text) }];
  return expandPattern(text).map(({ link, values }) => {
    const request = { url: readLink(link) };
    if (values.length > 0) patternValues.set(request, values);
    return request;
  });
}

async function readTorrentFile(file: string): Promise<DownloadRequest> {
  const [content, { torrentRequest }] = await Promise.all([
    readInput(file),
    import('../../engine/intake/torrent/request.ts'),
  ]);
  return labelErrors(nameOfInput(file), () => torrentRequest(content, currentEnvironment().locale));
}

function describeProblem(file: string, { line, text, reason }: LineProblem): string {
  return `${nameOfInput(file)}, line ${line}: ${reason}${text && ` (${text})`}`;
}

async function readList(file: string, glob: boolean, patternValues: PatternValues): Promise<ParsedLinks> {
  const reading = await readLinks(await readInput(file), {
    glob,
    locale: currentEnvironment().locale,
    onExpanded: (request, values) => patternValues.set(request, values),
  });
  for (const problem of reading.problems) printError(describeProblem(file, problem));
  return reading;
}

/**
 * Collects the requests from the link arguments and from the `-i` files. A bad argument fails the whole command.
 * A bad line in a file is reported and skipped. With `torrent`, an argument that is not a link is a `.torrent` file.
 */
export async function gatherLinks(
  links: string[],
  lists: string[],
  glob: boolean,
  torrent: boolean,
): Promise<GatheredLinks> {
  const patternValues: PatternValues = new Map();
  const requestsByArgument: DownloadRequest[][] = [];
  for (const text of links) {
    requestsByArgument.push(
      torrent && !startsAsLink(text.trim())
        ? [await readTorrentFile(text)]
        : labelErrors(quoted(text), () => readArgument(text, glob, patternValues)),
    );
  }
  let requests = requestsByArgument.flat();
  let skippedLines = 0;
  const formatNotes: string[] = [];
  for (const file of lists) {
    const reading = await readList(file, glob, patternValues);
    if (reading.format) formatNotes.push(`${nameOfInput(file)}: ${describeListFormat(reading.format)}`);
    requests = requests.concat(reading.requests);
    skippedLines += reading.problems.length;
  }
  if (requests.length === 0)
    throw invalid(`There is nothing to download in ${lists.map(nameOfInput).join(' or ')}`);
  return { requests, skippedLines, patternValues, formatNotes };
}
