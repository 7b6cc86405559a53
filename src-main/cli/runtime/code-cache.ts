import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

const CHECK_BYTES = 4;

/** V8 compares only the length of the source, and trusts the code. */
const checkOf = (source: Buffer, code: Buffer): number => zlib.crc32(code, zlib.crc32(source));

/** The folder may be one that other users can write in, and what is read from it is run. */
function readOwn(file: string): Buffer | undefined {
  const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
  const descriptor = fs.openSync(file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  try {
    const { uid } = fs.fstatSync(descriptor);
    return uid === (process.geteuid?.() ?? uid) ? fs.readFileSync(descriptor) : undefined;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Compiled code, kept from one run to the next. It only saves time, so no trouble with it is an error. */
export class CodeCache {
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
  }

  read(name: string, source: Buffer): Buffer | undefined {
    try {
      const kept = readOwn(this.#fileFor(name));
      const code = kept?.subarray(CHECK_BYTES);
      return code && kept?.readUInt32LE() === checkOf(source, code) ? code : undefined;
    } catch {
      return undefined;
    }
  }

  write(name: string, source: Buffer, code: Buffer): void {
    const check = Buffer.alloc(CHECK_BYTES);
    check.writeUInt32LE(checkOf(source, code));
    try {
      // Replaced rather than emptied: it may be a link to some other file.
      fs.rmSync(this.#fileFor(name), { force: true });
      fs.writeFileSync(this.#fileFor(name), Buffer.concat([check, code]), { flag: 'wx', mode: 0o600 });
    } catch {
      // The next run compiles it again.
    }
  }

  #fileFor(name: string): string {
    return path.join(this.#folder, `winch-${name}`);
  }
}
