// A download that Winch takes vanishes from the browser's list, so the toolbar button shows where it went.
import { extensionText } from '../src-shared/messages/extension.ts';
import { loadLanguage } from './language.ts';

/** Counts one more download on the button, and names it in the tooltip. */
export async function showHandedOver(name: string): Promise<void> {
  await loadLanguage();
  const count = Number(await chrome.action.getBadgeText({})) + 1;
  await chrome.action.setBadgeText({ text: String(count) });
  await chrome.action.setTitle({ title: extensionText.handedOver(name) });
}

export async function clearBadge(): Promise<void> {
  await chrome.action.setBadgeText({ text: '' });
  await chrome.action.setTitle({ title: '' });
}

/** Makes the button offer the tab's films. The browser undoes this when the tab loads another page. */
export async function showFilmsFound(tabId: number): Promise<void> {
  await chrome.action.setPopup({ tabId, popup: `films.html?tab=${tabId}` });
  await loadLanguage();
  await chrome.action.setTitle({ tabId, title: extensionText.films.heading });
  await chrome.action.setBadgeText({ tabId, text: '▶' });
}
