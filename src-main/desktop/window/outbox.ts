import type { ShellEvent } from '../../../src-shared/contract/shell.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/** Events for the page. They wait while it is loading, until it says that it listens. */
export class Outbox {
  #held: ShellEvent[] = [];
  #deliver: ((event: ShellEvent) => void) | undefined;

  send(event: ShellEvent): void {
    if (this.#deliver) this.#deliver(event);
    else this.#held.push(event);
  }

  /** For one page load, which calls `ready` once it observes `events`. */
  connect(): { events: Signal<ShellEvent>; ready(): void } {
    let toThisPage: ((event: ShellEvent) => void) | undefined;
    this.#deliver = undefined;
    return {
      events: new Signal(({ emit, onCancel }) => {
        toThisPage = emit;
        onCancel(() => {
          if (this.#deliver === emit) this.#deliver = undefined;
          toThisPage = undefined;
        });
      }),
      ready: () => {
        if (!toThisPage) return;
        this.#deliver = toThisPage;
        for (const event of this.#held.splice(0)) toThisPage(event);
      },
    };
  }
}
