import { Task } from '../../../src-shared/task/index.ts';
import type { RangeRequest, Receiver, ResponseInfo, Source } from '../protocols/source.ts';

export interface HeldResponse {
  source: Source;
  response: ResponseInfo;
}

/**
 * Holds back an attempt's first response after its head, while the attempt looks in the folder for a file that makes
 * the body unnecessary. The response is paused rather than closed, because its link may work only once.
 */
export class ResponseHold {
  /** Resolves if the first response is held. Otherwise it stays pending. */
  readonly held: Task<HeldResponse>;
  readonly #onHeld: (held: HeldResponse) => void;
  readonly #shouldHold: (response: ResponseInfo) => boolean;
  /** Each lets one held response go on. */
  readonly #releases: (() => void)[] = [];
  #state: 'waiting' | 'holding' | 'released' = 'waiting';

  constructor(shouldHold: (response: ResponseInfo) => boolean) {
    const { task, resolve } = Task.withResolvers<HeldResponse>();
    this.held = task;
    this.#onHeld = resolve;
    this.#shouldHold = shouldHold;
  }

  /** Like `source.fetch`. Responses that race the first one are held with it. */
  fetch(source: Source, request: RangeRequest, receiver: Receiver): Task<void, unknown> {
    if (this.#state === 'released') return source.fetch(request, receiver);
    let isHeld = false;
    const fetching = source.fetch(request, {
      ...receiver,
      begin: (response) => {
        if (this.#state === 'waiting') this.#state = this.#shouldHold(response) ? 'holding' : 'released';
        if (this.#state === 'released') return receiver.begin(response);
        isHeld = true;
        fetching.pause();
        this.#releases.push(() => {
          if (fetching.state !== 'paused') return;
          isHeld = false;
          receiver.begin(response);
          fetching.resume();
        });
        this.#onHeld({ source, response });
      },
      take: (bytes) => (isHeld ? 0 : receiver.take(bytes)),
    });
    return fetching;
  }

  release(): void {
    this.#state = 'released';
    for (const release of this.#releases.splice(0)) release();
  }
}
