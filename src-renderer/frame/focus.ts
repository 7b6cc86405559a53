import { flushSync } from 'svelte';

/** The ids of the elements that the keyboard can be sent to from anywhere. */
export const landings = { list: 'downloads', search: 'search' };

export function focusOn(landing: keyof typeof landings): void {
  // It may be about to appear, on a change of screen.
  flushSync();
  const element = document.getElementById(landings[landing]);
  element?.focus();
  if (element instanceof HTMLInputElement) element.select();
}
