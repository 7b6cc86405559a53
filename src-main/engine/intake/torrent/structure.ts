// Checks the bencoding of a `.torrent` file before it is decoded. The decoder has no limit on nesting, never returns
// from a string of negative length, and does not say where a value lay.
import { limits } from '../../../../src-shared/contract/limits.ts';
import { rejectInput } from '../input-errors.ts';

/** Enough for any integer or string length that can be exact. */
const MAX_TOKEN_CHARACTERS = 24;

function rejectDamaged(): never {
  rejectInput('This is not a .torrent file, or it is damaged');
}

/** The offset just past the value that starts at `start`. */
function endOfValue(text: string, start: number, depth: number): number {
  if (depth > limits.torrentNesting)
    rejectInput(`A torrent can nest at most ${limits.torrentNesting} levels`);
  if (text[start] === 'd' || text[start] === 'l') {
    let offset = start + 1;
    while (text[offset] !== 'e') offset = endOfValue(text, offset, depth + 1);
    return offset + 1;
  }
  const token = /^(?:i-?\d+e|(\d+):)/.exec(text.slice(start, start + MAX_TOKEN_CHARACTERS));
  if (!token) rejectDamaged();
  return start + token[0].length + Number(token[1] ?? 0);
}

/** Checks the whole file, and returns its info dictionary as written, since a torrent is named by the hash of that. */
export function findInfoBytes(file: Buffer): Buffer {
  const text = file.toString('latin1');
  if (!text.startsWith('d')) rejectDamaged();
  let info: Buffer | undefined;
  let keyStart = 1;
  while (text[keyStart] !== 'e') {
    const valueStart = endOfValue(text, keyStart, 1);
    const valueEnd = endOfValue(text, valueStart, 1);
    if (text.startsWith('4:info', keyStart)) info = file.subarray(valueStart, valueEnd);
    keyStart = valueEnd;
  }
  return info ?? rejectDamaged();
}
