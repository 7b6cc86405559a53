import type { ShellEvent } from '../../../src-shared/contract/shell.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/** Sends events to the page. While the page is loading, they are buffered until it reports that it is ready. */
export class PageEventQueue {
  #buffered: ShellEvent[] = [];
  #deliver: ((event: ShellEvent) => void) | undefined;

  send(event: ShellEvent): void {
    if (this.#deliver) this.#deliver(event);
    else this.#buffered.push(event);
  }

  /** Called for each page load. The page calls `ready` once it has subscribed to `events`. */
  connect(): { events: Signal<ShellEvent>; ready(): void } {
    let emitToPage: ((event: ShellEvent) => void) | undefined;
    this.#deliver = undefined;
    return {
      events: new Signal(({ emit, onCancel }) => {
        emitToPage = emit;
        onCancel(() => {
          if (this.#deliver === emit) this.#deliver = undefined;
          emitToPage = undefined;
        });
      }),
      ready: () => {
        if (!emitToPage) return;
        this.#deliver = emitToPage;
        for (const event of this.#buffered.splice(0)) emitToPage(event);
      },
    };
  }
}
