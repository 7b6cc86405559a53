import { hashAlgorithms, type Hash, type HashAlgorithm } from '../../../src-shared/contract/download.ts';
import { checksumSchema, hexLengths } from '../../../src-shared/contract/request.ts';
import { foldName } from '../files/names.ts';
import { withoutInvisibles } from './link.ts';
import { parseWith, rejectInput } from './input-errors.ts';
import { withUnixLines } from './text.ts';

/** One parsed line. Only some formats include the algorithm's name (`label`) and the file's path. */
interface ChecksumLine {
  hex: string;
  label?: string;
  path?: string;
}

/** The name of a hash algorithm, whether Winch has it or not. */
const algorithmName = String.raw`(?:md-?\d|sha[-_ ]?\d{1,3}(?:[-/]\d{3})?|blake\d\w?(?:-\d+)?|crc-?\d\d\w?|adler-?32|r(?:ipe)?md-?\d+|xxh\d*|sm3|whirlpool)(?:sums?)?`;
const labelWord = new RegExp(String.raw`(?<![\w./\\-])${algorithmName}(?![\w./\\-])`, 'i');

const lineFormats = [
  /^(?<label>[a-z][\w/-]{1,15}) ?\((?<path>.*)\) ?= ?(?<hex>[\da-f]+)$/i, // BSD and OpenSSL
  /^(?:0x)?(?<hex>[\da-f]{32,})(?:\s+(?:\d+\s+(?=\S+$))?\*?(?<path>\S.*)?)?$/i, // bare, GNU, and Debian's with a size
  new RegExp(
    String.raw`^(?:--checksum[= ])?(?<label>${algorithmName})(?:\s*[=:]\s*|\s+)(?:0x)?(?<hex>\w+)$`,
    'i',
  ),
];
/** Hex that stands as a word of its own, anywhere in a line. */
const hexWord = /(?<=^|[\s:=|(>])(?:0x)?([\da-f]{32,128})(?=$|[\s|,;)<]|\.$)/i;
/** Subresource Integrity, and the manifests that follow it. */
const base64Sum = new RegExp(
  String.raw`(?<label>${algorithmName})\s*[-:=]\s*:?(?<base64>[a-z\d+/]{22,86}={1,2})`,
  'i',
);
/** Words round a checksum that are not a file's name. */
const filler = /(?<!\S)(?:check ?sum|hash|sum|digest|value|the|of|for|file|is)(?!\S)/gi;

/** Bytes or words of equal length, parted by spaces, line breaks, colons or hyphens. */
const groupedHex = new RegExp(
  [2, 4, 8, 16]
    .map(
      (size) =>
        String.raw`(?<![\w.-])[\da-f]{${size}}(?:(?:\s{1,80}|[:-])[\da-f]{${size}}(?![\w.])){${32 / size - 1},}`,
    )
    .join('|'),
  'gi',
);
/** Hex that goes on in the following lines. */
const wrappedHex = /(?<![\w.-])[\da-f]{16,127}(?:[ \t]*\n[ \t]*[\da-f]{1,112}(?![\w.-])){1,7}/gi;

/** The algorithm for any usual spelling of its name, such as "SHA-256", "sha2-256" or "sha256sum". */
export function algorithmNamed(label: string): HashAlgorithm | undefined {
  const name = label
    .toLowerCase()
    .replace(/^sha2-/, 'sha')
    .replace(/[-_ ]|sums?$/g, '');
  return hashAlgorithms.find((algorithm) => algorithm === name);
}

function algorithmOf({ label, hex }: ChecksumLine): HashAlgorithm | undefined {
  return label ? algorithmNamed(label) : hashAlgorithms.find((known) => hexLengths[known] === hex.length);
}

const isWholeLength = (hex: string): boolean => Object.values(hexLengths).includes(hex.length);

/** Lines that are each a whole checksum are joined only if the label before them asks for their total length. */
function unwrap(wrapped: string, before: string): string {
  const parts = wrapped.split(/\s+/);
  const hex = parts.join('');
  const algorithm = algorithmNamed(labelWord.exec(before)?.[0] ?? '');
  const isOne = parts.every(isWholeLength)
    ? algorithm && hexLengths[algorithm] === hex.length
    : isWholeLength(hex);
  return isOne ? hex : wrapped;
}

/** Rewrites the text so that each checksum is one word, on one line with its algorithm and its file. */
function oneLineEach(text: string): string {
  return (
    withUnixLines(withoutInvisibles(text))
      .replace(/["'`“”]|\*\*/g, '')
      .replace(groupedHex, (groups) => groups.replace(/[\s:-]/g, ''))
      .replace(wrappedHex, (wrapped, at: number, whole: string) =>
        unwrap(wrapped, whole.slice(Math.max(at - 200, 0), at)),
      )
      // PowerShell's Get-FileHash, through Format-List.
      .replace(/^ *Algorithm *: *(\w+)\n *Hash *: *(\w+)\n *Path *: *(.*)/gm, '$1 ($3) = $2')
      // certutil in any language, and other headings whose checksum is on the next line.
      .replace(/(?<=[:=])[ \t]*\n\s{0,80}(?=[\da-f]{32,128}[ \t]*$)/gim, ' ')
  );
}

/** Reads a line that has its checksum among other words, which are its algorithm and its file in any order. */
function readLooseSum(line: string): ChecksumLine[] {
  const { label: base64Label, base64 } = base64Sum.exec(line)?.groups ?? {};
  if (base64) return [{ label: base64Label, hex: Buffer.from(base64, 'base64').toString('hex') }];
  const [word, hex] = hexWord.exec(line) ?? [];
  if (!word || !hex) return [];
  const rest = line.replace(word, ' ').replace(/-hash\b(?: von)?/i, '');
  const path = rest
    .replace(labelWord, ' ')
    .replace(/[:=|](?!\\)|\(\s*\)/g, ' ')
    .replace(filler, ' ')
    .trim();
  return [
    { hex: hex.toLowerCase(), label: labelWord.exec(rest)?.[0], path: /\w/.test(path) ? path : undefined },
  ];
}

function readSum(line: string): ChecksumLine[] {
  // GNU starts a line with a backslash if the name has escapes.
  const text = line.trim().replace(/^\\/, '');
  const groups = lineFormats.map((format) => format.exec(text)?.groups).find(Boolean);
  return groups?.['hex'] ? [{ ...groups, hex: groups['hex'].toLowerCase() }] : readLooseSum(text);
}

/** The lines for the file `name`. If all lines are for the same file, they are used whatever that file is called. */
function sumsFor(name: string | undefined, sums: ChecksumLine[]): ChecksumLine[] {
  if (new Set(sums.flatMap(({ path }) => path ?? [])).size <= 1) return sums;
  if (name === undefined)
    rejectInput('These are the checksums of several files: give only the line for this one');
  const fileOf = ({ path = '' }: ChecksumLine): string => path.split(/[/\\]/).at(-1) ?? '';
  const exact = sums.filter((sum) => fileOf(sum) === name);
  const found = exact.length > 0 ? exact : sums.filter((sum) => foldName(fileOf(sum)) === foldName(name));
  return found.length > 0 ? found : rejectInput(`None of these checksums is for ${name}`);
}

/** Parses a checksum as sites and programs print it. Of many, the strongest checksum for the file `name` is taken. */
export function readChecksum(text: string, name?: string): Hash {
  const sums = oneLineEach(text).split('\n').flatMap(readSum);
  if (sums.length === 0 && /[\da-f]{16}(?:\.{3}|…)/i.test(text))
    rejectInput('This checksum is cut short. In PowerShell, add "| Format-List" to see all of it');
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
