import { clipboard } from 'electron';
import { limits } from '../../../src-shared/contract/limits.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/** No system tells Electron of a copy, so it has to look. */
const LOOK_EVERY_MS = 1000;

/** Undefined until the first look: what was copied before the offer was turned on is not offered. */
let lastSeen: string | undefined;

/** A text that merely mentions a link is not worth an interruption. */
const isOnlyLinks = (text: string): boolean =>
  text.length <= limits.linkCharacters &&
  text.split(/\s+/).every((word) => /^https?:\/\//i.test(word) && URL.canParse(word));

async function newlyCopied(): Promise<string> {
  const before = lastSeen;
  lastSeen = (await clipboard.readText()).trim();
  return before === undefined || before === lastSeen ? '' : lastSeen;
}

/** Links as the user copies them. The clipboard is read, and a timer runs, only while `enabled`. */
export const copiedLinks = (enabled: Signal<boolean>): Signal<string> =>
  enabled
    .switchMap((on) => {
      lastSeen = undefined;
      return on ? Signal.interval(LOOK_EVERY_MS).startWith(0) : Signal.empty();
    })
    // Another program may hold the clipboard for a moment.
    .switchMap(() => newlyCopied().catch(() => ''))
    .filter(isOnlyLinks);

/** What Winch copies itself is not offered back. */
export async function copyText(text: string): Promise<void> {
  await clipboard.writeText(text);
  lastSeen = text;
}
