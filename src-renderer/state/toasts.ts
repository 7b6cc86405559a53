import { messageOf } from '../../src-shared/message-of.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import { Task } from '../../src-shared/task/index.ts';
import type { ReadableSignal } from './signals.ts';

/** Long enough to read a sentence and reach its button. */
const TOAST_MS = 8000;
/** More would cover the list. */
const MAX_TOASTS = 3;

interface Message {
  text: string;
  problem?: boolean;
  lifeMs?: number;
  action?: { label: string; run(): void };
}

export interface Toast extends Message {
  /**
   * The timer that dismisses the toast. Pause it while the user is reading, or cancel it to dismiss the toast now.
   */
  life: Task<void>;
}

export interface Toasts {
  shown: ReadableSignal<Toast[]>;
  show(message: Message): Toast;
  report(error: unknown): void;
}

export function createToasts(): Toasts {
  const shown = Signal.writable<Toast[]>([]);

  function show(message: Message): Toast {
    const toast = { ...message, life: Task.delay(message.lifeMs ?? TOAST_MS) };
    const drop = (): void => shown.update((toasts) => toasts.filter((other) => other !== toast));
    toast.life.then(drop, drop);
    shown.update((toasts) => [...toasts.filter(({ text }) => text !== toast.text), toast].slice(-MAX_TOASTS));
    return toast;
  }

  return {
    shown,
    show,
    report: (error) => {
      show({ text: messageOf(error), problem: true });
    },
  };
}
