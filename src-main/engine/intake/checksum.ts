import { hashAlgorithms, type Checksum, type HashAlgorithm } from '../../../src-shared/contract/download.ts';
import { checksumSchema, hexLengths } from '../../../src-shared/contract/request.ts';
import { foldName } from '../files/names.ts';
import { withoutInvisibles } from './link.ts';
import { parseWith, rejectInput } from './input-errors.ts';

/** One parsed line. Only some formats include the algorithm's name (`label`) and the file's path. */
interface ChecksumLine {
  hex: string;
  label?: string;
  path?: string;
}

const lineFormats = [
  /^(?<label>[a-z][\w-]{1,15}) ?\((?<path>.*)\) ?= ?(?<hex>[\da-f]+)$/i, // BSD and OpenSSL
  /^(?<hex>[\da-f]{32,})(?:\s+\*?(?<path>\S.*)?)?$/i, // bare, and GNU
  /^(?<label>(?:md|sha|blake|crc|adler)[\w-]{0,12})(?:\s*[=:]\s*|\s+)(?<hex>\w+)$/i,
];

/** The algorithm for any usual spelling of its name, such as "SHA-256", "sha2-256" or "sha256sum". */
export function algorithmNamed(label: string): HashAlgorithm | undefined {
  const name = label
    .toLowerCase()
    .replace(/^sha2-/, 'sha')
    .replace(/[-_]|sum$/g, '');
  return hashAlgorithms.find((algorithm) => algorithm === name);
}

function algorithmOf({ label, hex }: ChecksumLine): HashAlgorithm | undefined {
  return label ? algorithmNamed(label) : hashAlgorithms.find((known) => hexLengths[known] === hex.length);
}

function readSum(line: string): ChecksumLine[] {
  // GNU starts a line with a backslash if the name has escapes; certutil puts spaces between bytes.
  const text = line.trim().replace(/^\\/, '');
  const joined = /^[\da-f]{2}(?:[ :][\da-f]{2}){15,63}$/i.test(text) ? text.replace(/[ :]/g, '') : text;
  const groups = lineFormats.map((format) => format.exec(joined)?.groups).find(Boolean);
  return groups?.['hex'] ? [{ ...groups, hex: groups['hex'].toLowerCase() }] : [];
}

/** The lines for the file `name`. If all lines are for the same file, they are used whatever that file is called. */
function sumsFor(name: string | undefined, sums: ChecksumLine[]): ChecksumLine[] {
  if (new Set(sums.map(({ path }) => path)).size === 1) return sums;
  if (name === undefined)
    rejectInput('These are the checksums of several files: give only the line for this one');
  const fileOf = ({ path = '' }: ChecksumLine): string => path.split(/[/\\]/).at(-1) ?? '';
  const exact = sums.filter((sum) => fileOf(sum) === name);
  const found = exact.length > 0 ? exact : sums.filter((sum) => foldName(fileOf(sum)) === foldName(name));
  return found.length > 0 ? found : rejectInput(`None of these checksums is for ${name}`);
}

/** Parses `sha256=HEX`, bare hex, or a SUMS file, from which the strongest checksum for the file `name` is taken. */
export function readChecksum(text: string, name?: string): Checksum {
  const sums = withoutInvisibles(text)
    .split(/[\r\n]+/)
    .flatMap(readSum);
  if (sums.length === 0)
    rejectInput('A checksum is written as sha256=HEX, as bare hex, or as a line of a SUMS file');
  const usable = sumsFor(name, sums).filter(algorithmOf);
  const [best] = usable.sort((a, b) => b.hex.length - a.hex.length);
  if (!best) rejectInput('A checksum must be MD5, SHA-1, SHA-256 or SHA-512: 32, 40, 64 or 128 hex digits');
  if (usable.some(({ hex }) => hex.length === best.hex.length && hex !== best.hex)) {
    rejectInput('Several different checksums fit this file: give only the right one');
  }
  return parseWith(checksumSchema, { algorithm: algorithmOf(best), hex: best.hex });
}
