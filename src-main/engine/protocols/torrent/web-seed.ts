// Reads a torrent's bytes from a web server that has its files (BEP 19).
import type { ByteRange, SourceView } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../../src-shared/contract/failure.ts';
import type { Timeouts } from '../lister.ts';
import type { Source } from '../source.ts';
import { fetchBytes } from './fetch-bytes.ts';
import type { Layout, PlacedFile } from './layout.ts';

export class WebSeed implements SourceView {
  readonly url: string;
  readonly host: string;
  received = 0;
  dropped: Failure | null = null;
  /** How often it has failed since it last delivered. */
  failures = 0;
  readonly #layout: Layout;
  readonly #createSource: (link: URL) => Source;
  /** The source of the file that was read last, which remembers where a redirect led. */
  #latest: { file: PlacedFile; source: Source } | undefined;

  constructor(url: string, layout: Layout, createSource: (link: URL) => Source) {
    this.url = url;
    this.host = new URL(url).host;
    this.#layout = layout;
    this.#createSource = createSource;
  }

  async read(range: ByteRange, timeouts: Timeouts, signal: AbortSignal): Promise<Buffer> {
    const result = Buffer.alloc(range.end - range.start);
    for (const { file, offsetInFile, offsetInRange, length } of this.#layout.spans(range)) {
      if (file.isPadding) continue;
      const inFile = { start: offsetInFile, end: offsetInFile + length };
      const { bytes } = await fetchBytes(this.#sourceOf(file), inFile, { ...timeouts, signal });
      if (bytes.length < length)
        throw new DownloadError('different-file', 'it is shorter than the torrent says');
      result.set(bytes, offsetInRange);
      this.received += length;
    }
    this.failures = 0;
    return result;
  }

  #sourceOf(file: PlacedFile): Source {
    if (this.#latest?.file !== file) this.#latest = { file, source: this.#createSource(this.#linkOf(file)) };
    return this.#latest.source;
  }

  #linkOf(file: PlacedFile): URL {
    const { name, isFolder } = this.#layout.metainfo;
    const link = new URL(this.url);
    if (!isFolder && !link.pathname.endsWith('/')) return link;
    const parts = isFolder ? [name, ...file.path] : [name];
    link.pathname = [link.pathname.replace(/\/$/, ''), ...parts.map(encodeURIComponent)].join('/');
    return link;
  }
}
