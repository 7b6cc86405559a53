import { clipboard } from 'electron';
import * as v from 'valibot';
import { limits } from '../../../src-shared/contract/limits.ts';
import { linkSchema } from '../../../src-shared/contract/request.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

/** Electron has no clipboard change event, so the clipboard is polled. */
const POLL_INTERVAL_MS = 1000;

/**
 * The clipboard's text at the last poll. Undefined before the first poll, so that text copied before the feature
 * was enabled is not offered.
 */
let lastSeen: string | undefined;

/** A text that merely mentions a link is not worth an interruption. */
const isOnlyLinks = (text: string): boolean =>
  text.length <= limits.linkCharacters &&
  text.split(/\s+/).every((word) => word.includes('://') && v.is(linkSchema, word));

/** Any other text stays out of the page, since it could be a password. */
export async function readCopiedLinks(): Promise<string | null> {
  const text = (await clipboard.readText()).trim();
  return isOnlyLinks(text) ? text : null;
}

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
      return on ? Signal.interval(POLL_INTERVAL_MS).startWith(0) : Signal.empty();
    })
    // Reading can fail while another program has the clipboard locked.
    .switchMap(() => newlyCopied().catch(() => ''))
    .filter(isOnlyLinks);

/** Writes to the clipboard, without the text then being offered as a newly copied link. */
export async function copyText(text: string): Promise<void> {
  await clipboard.writeText(text);
  lastSeen = text;
}
