import { frameText } from '../src-shared/messages/window/frame.ts';

const onMac = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** Cmd on a Mac, and Ctrl elsewhere. */
export const holdsCommand = (event: KeyboardEvent | MouseEvent): boolean =>
  onMac ? event.metaKey : event.ctrlKey;

export const withCommand = (key: string): string => (onMac ? `⌘${key}` : `${frameText.keys.control}+${key}`);

/** The letter of a Ctrl or Cmd shortcut. Where the layout has no Latin letters, it is the one in the key's place. */
export function shortcutOf(event: KeyboardEvent): string | undefined {
  if (!holdsCommand(event) || event.altKey || event.shiftKey) return undefined;
  if (/^[ -~]$/.test(event.key)) return event.key.toLowerCase();
  return event.code === 'Comma' ? ',' : /^Key(.)$/.exec(event.code)?.[1]?.toLowerCase();
}

export const isTyping = ({ target }: Event): boolean =>
  target instanceof HTMLElement && target.matches('textarea, input:not([type=checkbox], [type=radio])');

/** Where a key leads among `count` things in a ring, given the keys that step back and forth. */
export function stepInRing(
  key: string,
  at: number,
  count: number,
  [back, forth]: [string, string],
): number | undefined {
  const steps: Record<string, number> = { [back]: Math.max(at, 0) - 1, [forth]: at + 1, Home: 0, End: -1 };
  const to = steps[key];
  return to === undefined ? undefined : (to + count) % count;
}
