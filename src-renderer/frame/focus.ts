import { flushSync } from 'svelte';

/** The ids of the elements that global shortcuts can focus. */
export const focusTargets = { list: 'downloads', search: 'search' };

export function focusOn(focusTarget: keyof typeof focusTargets): void {
  // Render pending changes first, since a change of screen may be about to create the element.
  flushSync();
  const element = document.getElementById(focusTargets[focusTarget]);
  element?.focus();
  if (element instanceof HTMLInputElement) element.select();
}
