// Builds a protocol's sources and listers on its sessions, which they borrow from the session pool.
import { Task } from '../../../../src-shared/task/index.ts';
import { nameFromUrl } from '../../files/names.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import type { ListerFactory } from '../lister.ts';
import type { Validators } from '../protocol.ts';
import {
  NotModifiedError,
  type RangeRequest,
  type Receiver,
  type ResponseInfo,
  type Source,
  type SourceFactory,
} from '../source.ts';
import { SessionBorrower } from './borrower.ts';
import type { Retrieval, ServerFactory } from './session.ts';

/**
 * The time is also given as the ETag, as web servers derive theirs from it. With both changed, a file counts as another
 * version at once. With one, only samples would be compared, and they can miss a small edit.
 */
function validatorsOf({ modifiedAt }: Retrieval): Validators {
  if (!modifiedAt) return { etag: null, modified: null };
  return { etag: `"${modifiedAt.getTime()}"`, modified: modifiedAt.toUTCString() };
}

/** Whether the server's file is no newer than the user's copy. */
function isUnchanged(retrieval: Retrieval, copy: Validators): boolean {
  const { etag, modified } = validatorsOf(retrieval);
  if (copy.etag !== null) return copy.etag === etag;
  return Date.parse(modified ?? '') <= Date.parse(copy.modified ?? '');
}

class SessionSource implements Source {
  readonly link: string;
  readonly host: string;
  readonly sendsPastRangeEnd: boolean;
  readonly #url: URL;
  readonly #name: string;
  readonly #borrower: SessionBorrower;

  constructor(url: URL, locale: string, borrower: SessionBorrower) {
    // RFC 1738's suffix for the transfer type is no part of the path. Files are always fetched unaltered, as binary.
    this.#url = new URL(url.href.replace(/;type=[ai]$/i, ''));
    this.#name = nameFromUrl(this.#url.href, locale);
    this.#borrower = borrower;
    this.link = urlWithoutLogin(url).href;
    this.host = url.host;
    this.sendsPastRangeEnd = borrower.server.sendsPastRangeEnd;
  }

  connectionLimit(): number {
    return this.#borrower.connectionLimit();
  }

  fetch(request: RangeRequest, receiver: Receiver): Task<void, unknown> {
    return new Task(({ resolve, reject, signal, onPause, onResume, onCancel }) => {
      let reading: Task<void, void> | undefined;
      let isPaused = false;
      const read = (retrieval: Retrieval): Task<void, void> => {
        if (request.ifChanged && isUnchanged(retrieval, request.ifChanged)) throw new NotModifiedError();
        const response = this.#describe(retrieval, request);
        receiver.validate(response);
        signal.throwIfAborted();
        receiver.begin(response);
        signal.throwIfAborted();
        return retrieval.body.read((bytes) => receiver.take(bytes)).idleTimeout(request.silenceMs);
      };
      const retrieving = this.#borrower.borrow(request, (session) => {
        receiver.sent?.();
        return session.retrieve(this.#url, request);
      });
      onPause(() => {
        isPaused = true;
        reading?.pause();
      });
      onResume(() => {
        isPaused = false;
        reading?.resume();
      });
      onCancel(() => (reading ?? retrieving).cancel());
      retrieving.watch({
        rejected: reject,
        fulfilled: ({ value: retrieval, release }) => {
          const stop = (): void => void retrieval.stop().then(release);
          try {
            reading = read(retrieval);
          } catch (error) {
            stop();
            reject(error);
            return;
          }
          reading.watch({ fulfilled: stop, rejected: stop });
          reading.watch({
            fulfilled: resolve,
            rejected: (error) => reject(asNetworkError(error, this.host, 'reading')),
          });
          if (!isPaused) reading.resume();
        },
      });
    });
  }

  #describe(retrieval: Retrieval, request: RangeRequest): ResponseInfo {
    const { range, size, canResume, roundTripMs } = retrieval;
    let ending: ResponseInfo['ending'] = range.end === size ? 'file' : 'range';
    if (range.end === Infinity) ending = 'connection';
    return {
      range,
      ranged: canResume,
      ignoredRange: !canResume && request.range.start > 0,
      ending,
      size,
      validators: validatorsOf(retrieval),
      mediaType: null,
      encoding: null,
      checksum: null,
      name: this.#name,
      promisedNames: [this.#name],
      finalUrl: this.link,
      // These servers report errors in their replies, and never send a page in place of the file.
      looksLike: 'data',
      roundTripMs,
    };
  }
}

export function sessionSources(serverFor: ServerFactory): SourceFactory {
  return (access, services) => (link) => {
    const borrower = new SessionBorrower(link, access, services, serverFor);
    return new SessionSource(link, access.environment.locale, borrower);
  };
}

export function sessionListers(serverFor: ServerFactory): ListerFactory {
  return (link, access, services) => {
    const borrower = new SessionBorrower(link, access, services, serverFor);
    return (folder, timeouts) =>
      new Task(({ resolve, reject, onCancel }) => {
        const listing = borrower.borrow(timeouts, (session) => session.list(folder, timeouts));
        onCancel(() => listing.cancel());
        listing.watch({
          rejected: reject,
          fulfilled: ({ value, release }) => {
            release();
            resolve(value);
          },
        });
      });
  };
}
