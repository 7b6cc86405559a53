// Reads a `.torrent` file (BEP 3), with its lists of trackers (BEP 12), web seeds (BEP 19) and padding (BEP 47).
import bencode from 'bencode';
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { decodeGuessingCharset } from '../../files/names-charset.ts';
import { rejectInput } from '../input-errors.ts';
import { findInfoBytes } from './structure.ts';

export const PIECE_HASH_BYTES = 20;

export interface ListedFile {
  /** The path inside the torrent's folder, as the torrent spells it. It may be illegal as a path on the disk. */
  path: string[];
  length: number;
  /** It only aligns the next file with a piece, or stands for a symbolic link. Its bytes are zeros, and are not saved. */
  isPadding: boolean;
}

export interface Metainfo {
  /** In lower-case hex. */
  infoHash: string;
  /** The bencoded dictionary whose hash is `infoHash`. */
  info: Uint8Array;
  name: string;
  /** If false, there is one file, whose path is `name`. */
  isFolder: boolean;
  files: ListedFile[];
  length: number;
  pieceLength: number;
  pieceHashes: Uint8Array;
  /** Peers may come only from the torrent's own trackers. */
  isPrivate: boolean;
  trackers: string[];
  webSeeds: string[];
}

const bytesSchema = v.instance(Uint8Array);
const lengthSchema = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

const infoSchema = v.object({
  name: bytesSchema,
  'name.utf-8': v.optional(bytesSchema),
  'piece length': v.pipe(lengthSchema, v.minValue(1)),
  pieces: bytesSchema,
  private: v.optional(v.unknown()),
  length: v.optional(lengthSchema),
  files: v.optional(
    v.array(
      v.object({
        length: lengthSchema,
        path: v.array(bytesSchema),
        'path.utf-8': v.optional(v.array(bytesSchema)),
        attr: v.optional(bytesSchema),
      }),
    ),
  ),
});

function readInfo(info: Buffer): v.InferOutput<typeof infoSchema> {
  const decoded = bencode.decode(info);
  const result = v.safeParse(infoSchema, decoded, { abortEarly: true });
  if (result.success) return result.output;
  if (v.is(v.object({ 'meta version': v.literal(2) }), decoded))
    rejectInput('This torrent is only for version 2 of BitTorrent, which Winch does not speak');
  rejectInput(`This torrent has no valid "${v.getDotPath(result.issues[0]) ?? 'info'}"`);
}

/** The distinct strings in a value or its nested lists. A malformed tracker or web seed does not spoil the torrent. */
function stringsIn(value: unknown): string[] {
  const strings = [value].flat(3).filter((each) => each instanceof Uint8Array);
  return [...new Set(strings.map((bytes) => Buffer.from(bytes).toString().trim()))];
}

function checkPaths(name: string, files: ListedFile[]): void {
  if (files.length > limits.folderEntries)
    rejectInput(`A torrent can have at most ${limits.folderEntries.toLocaleString('en')} files`);
  for (const { path } of files) {
    if (path.length > limits.folderDepth)
      rejectInput(`A path in a torrent can be at most ${limits.folderDepth} levels deep`);
    if ([name, ...path].some((part) => part.split(/[/\\]/).includes('..')))
      rejectInput('This torrent has an unsafe path, which leads outside its folder');
  }
}

/** Throws a CommandError that says what is wrong. `locale` selects the charset of names that are not UTF-8. */
export function readMetainfo(file: Buffer, locale: string): Metainfo {
  if (file.length > limits.torrentBytes)
    rejectInput(`A .torrent file can have at most ${limits.torrentBytes / 1024 ** 2} MiB`);
  const info = findInfoBytes(file);
  const fields = readInfo(info);
  const decode = (bytes: Uint8Array): string => decodeGuessingCharset(Buffer.from(bytes), locale);

  const name = decode(fields['name.utf-8'] ?? fields.name);
  const files: ListedFile[] = (fields.files ?? []).map((listed) => ({
    path: (listed['path.utf-8'] ?? listed.path).map(decode),
    length: listed.length,
    isPadding: listed.attr !== undefined && /[pl]/.test(decode(listed.attr)),
  }));
  if (!fields.files && fields.length !== undefined)
    files.push({ path: [name], length: fields.length, isPadding: false });
  if (files.every(({ isPadding }) => isPadding)) rejectInput('This torrent has no files');
  checkPaths(name, files);

  const length = files.reduce((sum, listed) => sum + listed.length, 0);
  const pieceLength = fields['piece length'];
  if (pieceLength > limits.torrentPieceBytes)
    rejectInput(`A piece of a torrent can have at most ${limits.torrentPieceBytes / 1024 ** 2} MiB`);
  if (fields.pieces.length !== Math.ceil(length / pieceLength) * PIECE_HASH_BYTES)
    rejectInput('This torrent is damaged: its pieces do not add up to its files');

  const outer = bencode.decode(file) as Record<string, unknown>;
  return {
    infoHash: createHash('sha1').update(info).digest('hex'),
    info,
    name,
    isFolder: fields.files !== undefined,
    files,
    length,
    pieceLength,
    pieceHashes: fields.pieces,
    isPrivate: Boolean(fields.private),
    trackers: stringsIn([outer['announce-list'], outer['announce']]),
    webSeeds: stringsIn(outer['url-list']),
  };
}
