// Unpacks the XML parts of an Office or OpenDocument file, which is a zip archive.
import { posix } from 'node:path';
import { Unzip, UnzipInflate } from 'fflate';
import { CommandError } from '../../../../src-shared/contract/command-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { rejectInput } from '../input-errors.ts';
import { eachElement, type XmlElement } from '../xml.ts';

/** Deflate expands at most about 1,000 times, so one step overshoots the size limit by at most 16 MiB. */
const STEP_BYTES = 16 * 1024;

/** The parts that can hold text or links. Pictures and the like are never unpacked. */
const textPart = /^(?:mimetype|content\.xml|(?:xl|word)\/(?:worksheets\/)?(?:_rels\/)?[^/]+\.(?:xml|rels))$/;

export class DamagedArchiveError extends Error {}

function checkUnpackedSize(bytes: number): void {
  if (bytes > limits.listBytes)
    rejectInput(`A workbook or document can unpack to at most ${limits.listBytes / 1024 ** 2} MiB`);
}

/** The sizes that an archive states can be false, so the bytes are counted as they are unpacked. */
function unpack(bytes: Uint8Array): Map<string, Uint8Array[]> {
  const parts = new Map<string, Uint8Array[]>();
  let size = 0;
  const unzip = new Unzip((file) => {
    if (!textPart.test(file.name)) return;
    checkUnpackedSize(size + (file.originalSize ?? 0));
    const chunks: Uint8Array[] = [];
    file.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      size += chunk.length;
      checkUnpackedSize(size);
      chunks.push(chunk);
      if (isLast) parts.set(file.name, chunks);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  try {
    for (let start = 0; start < bytes.length; start += STEP_BYTES)
      unzip.push(bytes.subarray(start, start + STEP_BYTES), start + STEP_BYTES >= bytes.length);
  } catch (error) {
    throw error instanceof CommandError ? error : new DamagedArchiveError();
  }
  return parts;
}

export class OfficeArchive {
  readonly #parts: Map<string, Uint8Array[]>;

  constructor(bytes: Uint8Array) {
    // Without its closing record the archive was cut short, and parts may be missing.
    if (!Buffer.from(bytes.subarray(-66_000)).includes('PK\x05\x06')) throw new DamagedArchiveError();
    this.#parts = unpack(bytes);
  }

  has(part: string): boolean {
    return this.#parts.has(part);
  }

  /** Empty if there is no such part. */
  text(part: string): string {
    return new TextDecoder().decode(Buffer.concat(this.#parts.get(part) ?? []));
  }

  /** Calls `onElement` with each element of the part that has one of the names. A missing part has none. */
  each(part: string, names: string[], onElement: (element: XmlElement) => void): void {
    if (this.has(part) && eachElement(this.text(part), names, onElement)) throw new DamagedArchiveError();
  }

  /** The targets of a part's relationships by their ids. Office keeps a hyperlink's address there. */
  relationships(part: string): Map<string, string> {
    const targets = new Map<string, string>();
    const { dir, base } = posix.parse(part);
    this.each(`${dir}/_rels/${base}.rels`, ['Relationship'], ({ attributes: { Id = '', Target = '' } }) => {
      targets.set(Id, Target);
    });
    return targets;
  }
}

/** The value of an attribute, whatever its prefix. */
export function attributeOf({ attributes }: XmlElement, name: string): string | undefined {
  return Object.entries(attributes).find(([key]) => key === name || key.endsWith(`:${name}`))?.[1];
}
