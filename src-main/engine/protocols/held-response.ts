// A download's first request, sent before the download exists. Some links work only once, so the response that tells
// the user about the file has to be the one that delivers it.
import { Task } from '../../../src-shared/task/index.ts';
import type { Timeouts } from './lister.ts';
import type { Access, Protocol, Services } from './protocol.ts';
import { loadFileProtocol, loadSources } from './registry.ts';
import type { Receiver, ResponseInfo, Source, SourceFactory } from './source.ts';

/** Requests the whole file, and reads none of it until `continueInto` is called. */
class PausedFetch {
  readonly response: Task<ResponseInfo>;
  readonly #fetching: Task<void, unknown>;
  #receiver: Receiver | undefined;

  constructor(source: Source, timeouts: Timeouts) {
    const { task, resolve, reject } = Task.withResolvers<ResponseInfo>();
    this.response = task;
    this.#fetching = source.fetch(
      { range: { start: 0, end: Infinity }, mayFallBack: true, ...timeouts },
      {
        validate: () => undefined,
        begin: (response) => {
          this.#fetching.pause();
          resolve(response);
        },
        take: (bytes) => this.#receiver?.take(bytes) ?? 0,
      },
    );
    this.#fetching.watch({ rejected: reject });
  }

  get hasFailed(): boolean {
    return this.#fetching.state === 'rejected';
  }

  cancel(): void {
    this.#fetching.cancel();
  }

  /** Behaves like a `Source.fetch` that has just been called. */
  continueInto(receiver: Receiver): Task<void, unknown> {
    return new Task(({ resolve, reject, signal, onPause, onResume, onCancel }) => {
      let isPaused = false;
      const deliver = (response: ResponseInfo): void => {
        signal.throwIfAborted();
        receiver.sent?.();
        receiver.validate(response);
        receiver.begin(response);
        this.#receiver = receiver;
        this.#fetching.watch({ fulfilled: resolve, rejected: reject });
        if (!isPaused) this.#fetching.resume();
      };
      onPause(() => {
        isPaused = true;
        if (this.#receiver) this.#fetching.pause();
      });
      onResume(() => {
        isPaused = false;
        if (this.#receiver) this.#fetching.resume();
      });
      onCancel(() => this.cancel());
      // Through a promise, because the caller expects no callback before this method has returned.
      Promise.resolve(this.response)
        .then(deliver)
        .catch((error: unknown) => {
          this.cancel();
          reject(error);
        });
    });
  }
}

/** The response to a link, held unread until a download takes it over or it is released. It writes nothing. */
export class HeldResponse {
  readonly #source: Source;
  readonly #timeouts: Timeouts;
  readonly response: Task<ResponseInfo>;
  #fetch: PausedFetch | undefined;
  #repetition: PausedFetch | undefined;

  private constructor(source: Source, timeouts: Timeouts) {
    this.#source = source;
    this.#timeouts = timeouts;
    this.#fetch = new PausedFetch(source, timeouts);
    this.response = this.#fetch.response;
  }

  /** Requests the first of the access's links. */
  static async request(access: Access, services: Services, timeouts: Timeouts): Promise<HeldResponse> {
    const createSource = (await loadSources(access.urls))(access, services);
    return new HeldResponse(createSource(new URL(access.urls[0] ?? '')), timeouts);
  }

  /** Closes the connection, unless a download has taken it over. */
  release(): void {
    this.#repetition?.cancel();
    this.#fetch?.cancel();
    this.#fetch = undefined;
  }

  /** Whether the link answers a second request with the same file, so that the held response is not needed. */
  async isRepeatable(): Promise<boolean> {
    const second = new PausedFetch(this.#source, this.#timeouts);
    this.#repetition = second;
    try {
      const [one, other] = await Promise.all([this.response, second.response]);
      return one.size === other.size && one.mediaType === other.mediaType;
    } catch {
      return false;
    } finally {
      second.cancel();
    }
  }

  /** The protocol for a download of these links, of which the first is the held one. */
  async protocolFor(urls: string[]): Promise<Protocol> {
    const factory = await loadSources(urls);
    const withHeldSource: SourceFactory = (access, services) => {
      const createSource = factory(access, services);
      return (link) => (link.href === urls[0] ? this.#takeOverSource() : createSource(link));
    };
    return loadFileProtocol(withHeldSource);
  }

  /** The source that made the request, since only it knows the cookies and the redirects that came with the response. */
  #takeOverSource(): Source {
    const source = this.#source;
    const fetch: Source['fetch'] = (request, receiver) => {
      const held = this.#fetch;
      this.#fetch = undefined;
      if (held && !held.hasFailed && request.range.start === 0) return held.continueInto(receiver);
      held?.cancel();
      return source.fetch(request, receiver);
    };
    return {
      link: source.link,
      host: source.host,
      sendsPastRangeEnd: source.sendsPastRangeEnd,
      fetch,
      connectionLimit: () => source.connectionLimit(),
      findPublishedChecksum: source.findPublishedChecksum?.bind(source),
    };
  }
}
