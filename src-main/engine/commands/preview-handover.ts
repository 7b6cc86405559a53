import type { HeldResponse } from '../protocols/held-response.ts';
import type { Protocol } from '../protocols/protocol.ts';
import { partPathOf } from '../queue/jobs.ts';
import type { Context } from './context.ts';
import { startNow } from './control.ts';

/** Passes a preview's response to the download that was added for it, or releases it if that download does not start. */
export class Handover {
  readonly #context: Context;
  #offered: { id: string; partPath: string } | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Call it before the queue can start the download. */
  offer(id: string, protocol: Protocol): void {
    const { repository, queue } = this.#context;
    this.#offered = { id, partPath: partPathOf(repository.entry(id)) };
    queue.downloader.usePreviewed(this.#offered.partPath, protocol);
  }

  withdraw(): void {
    if (this.#offered) this.#context.queue.downloader.forgetPreviewed(this.#offered.partPath);
  }

  /** Call it once the queue has had its chance to start the download. Never rejects. */
  async settle(held: HeldResponse): Promise<void> {
    const id = this.#offered?.id;
    // If the request failed or the download is gone, there is no response worth keeping.
    if (id !== undefined) await this.#startIfLinkIsSpent(id, held).catch(() => undefined);
    this.withdraw();
    const running = id === undefined ? undefined : this.#context.queue.runner.findRunning(id);
    // A download that is stopped before its first request leaves the response behind.
    const release = (): void => held.release();
    if (running) running.handle.task.watch({ fulfilled: release, rejected: release });
    else release();
  }

  /** A server will not keep a connection open until a download's turn, so one whose link works only once cannot wait. */
  async #startIfLinkIsSpent(id: string, held: HeldResponse): Promise<void> {
    const { repository, queue } = this.#context;
    const { state } = repository.entry(id);
    if (queue.runner.findRunning(id)) return;
    await held.response;
    if (await held.isRepeatable()) return;
    // If the user has paused or cancelled it meanwhile, that stands.
    if (repository.entry(id).state === state) await startNow(this.#context, [id]);
  }
}
