import { frameText } from '../src-shared/messages/window/frame.ts';

const onMac = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** Cmd on a Mac, and Ctrl elsewhere. */
export const isCommandKeyDown = (event: KeyboardEvent | MouseEvent): boolean =>
  onMac ? event.metaKey : event.ctrlKey;

export const withCommand = (key: string): string => (onMac ? `⌘${key}` : `${frameText.keys.control}+${key}`);

/**
 * The letter of a Ctrl or Cmd shortcut. On a non-Latin keyboard layout, it is the letter at that position on a US
 * keyboard.
 */
export function shortcutOf(event: KeyboardEvent): string | undefined {
  if (!isCommandKeyDown(event) || event.altKey || event.shiftKey) return undefined;
  if (/^[ -~]$/.test(event.key)) return event.key.toLowerCase();
  return event.code === 'Comma' ? ',' : /^Key(.)$/.exec(event.code)?.[1]?.toLowerCase();
}

export const isRightToLeft = (): boolean => document.dir === 'rtl';

/** The key's name as if the page ran left to right, so that `ArrowRight` always means forward. */
export function logicalKey({ key }: KeyboardEvent): string {
  if (!isRightToLeft()) return key;
  return { ArrowLeft: 'ArrowRight', ArrowRight: 'ArrowLeft' }[key] ?? key;
}

export const isTyping = ({ target }: Event): boolean =>
  target instanceof HTMLElement && target.matches('textarea, input:not([type=checkbox], [type=radio])');

/**
 * The index that a navigation key moves to among `count` items, wrapping at both ends. Undefined for any other
 * key.
 */
export function nextIndexWrapping(
  key: string,
  at: number,
  count: number,
  [back, forward]: [string, string],
): number | undefined {
  const steps: Record<string, number> = { [back]: Math.max(at, 0) - 1, [forward]: at + 1, Home: 0, End: -1 };
  const to = steps[key];
  return to === undefined ? undefined : (to + count) % count;
}

/**
 * Makes Enter submit a text area's form, as it does in a one-line field. Shift+Enter starts a new line. With
 * `needsCommandKey`, so does Enter alone.
 */
export function submitOnEnter(
  event: KeyboardEvent & { currentTarget: HTMLTextAreaElement },
  needsCommandKey = false,
): void {
  if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
  if (needsCommandKey && !isCommandKeyDown(event)) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}
