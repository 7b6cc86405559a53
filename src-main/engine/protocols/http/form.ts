import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Header } from '../../../../src-shared/contract/request.ts';
import { toHeaderBytes } from '../../network/authentication.ts';
import type { RequestBody } from '../protocol.ts';

const DEFAULT_CONTENT_TYPE = 'application/x-www-form-urlencoded';

/** The body that a download posts to its link. It is sent once, since sending it may place an order. */
export class Form {
  readonly contentType: string;
  readonly #body: RequestBody;
  #isUsedUp = false;
  /** Why the response to the form did not bring the whole file. */
  #failure = '';

  constructor(body: RequestBody, headers: Header[]) {
    const given = headers.findLast(([name]) => name.toLowerCase() === 'content-type')?.[1];
    this.contentType = toHeaderBytes(given ?? DEFAULT_CONTENT_TYPE);
    this.#body = body;
  }

  /** Where the server redirected the form, in this run or an earlier one. */
  get redirect(): URL | undefined {
    return this.#body.redirect === null ? undefined : new URL(this.#body.redirect);
  }

  /** The body for the request to the user's link. Throws if it is known to have been sent. */
  firstBody(): Pick<RequestBody, 'text' | 'claim'> {
    if (this.#isUsedUp) throw new DownloadError('form-already-sent', this.#failure);
    const claim = async (): Promise<boolean> => {
      if (this.#isUsedUp) return false;
      this.#isUsedUp = true;
      return this.#body.claim();
    };
    return { text: this.#body.text, claim };
  }

  /** The body for the target of a 307 or 308, by which a server says that it has not acted on it. */
  forwardedBody(): Pick<RequestBody, 'text' | 'claim'> {
    return { text: this.#body.text, claim: async () => true };
  }

  saveRedirect(url: URL): Promise<void> {
    return this.#body.saveRedirect(url.href);
  }

  /** The error to report for a fetch that failed. If a retry would have to send the form again, it is final. */
  explain(error: DownloadError, isTransient: boolean): DownloadError {
    if (!this.#isUsedUp || this.redirect || !isTransient) return error;
    this.#failure = error.detail;
    return new DownloadError('form-already-sent', error.detail);
  }
}
