// Listeners are added at the top level, so that their events wake the extension.
import { extensionText } from '../src-shared/messages/extension.ts';
import { clearBadge, showHandedOver } from './badge.ts';
import { loadLanguage } from './language.ts';
import { containerOf, linkWithCredentials, referrerFor } from './link.ts';
import { startNoticingPlaylists, stopNoticingPlaylists } from './playlist-requests.ts';
import { recordResponse } from './recent-responses.ts';
import { considerDownload } from './take-over.ts';
import { call, storedPairing } from './winch.ts';

const MENU_ITEM = 'download';
const WEB_ADDRESSES = ['http://*/*', 'https://*/*'];

function showStatus(): void {
  void chrome.runtime.openOptionsPage();
}

async function addLink(url: string, page: string, tab: chrome.tabs.Tab | undefined): Promise<void> {
  const pairing = await storedPairing();
  if (!pairing) {
    showStatus();
    return;
  }
  const context = {
    referrer: referrerFor(url, page),
    topPage: tab?.url ?? page,
    container: containerOf(tab),
  };
  await call(pairing, 'add', { link: await linkWithCredentials(url, context) });
  await showHandedOver(url);
}

async function translateMenuItem(): Promise<void> {
  await loadLanguage();
  await chrome.contextMenus.update(MENU_ITEM, { title: extensionText.menuItem });
}

chrome.runtime.onInstalled.addListener(({ reason }) => {
  chrome.contextMenus.create(
    { id: MENU_ITEM, title: extensionText.menuItem, contexts: ['link'], targetUrlPatterns: WEB_ADDRESSES },
    () => void translateMenuItem(),
  );
  if (reason === 'install') showStatus();
});

// The browser's language changes only with a restart, and the extension's own with its preferences.
chrome.runtime.onStartup.addListener(() => void translateMenuItem());
chrome.storage.local.onChanged.addListener(({ preferences }) => {
  if (preferences) void translateMenuItem();
});

chrome.action.onClicked.addListener(() => {
  void clearBadge();
  showStatus();
});

chrome.contextMenus.onClicked.addListener(({ linkUrl, frameUrl, pageUrl }, tab) => {
  if (linkUrl) addLink(linkUrl, frameUrl ?? pageUrl ?? '', tab).catch(showStatus);
});

chrome.webRequest.onHeadersReceived.addListener(recordResponse, {
  urls: WEB_ADDRESSES,
  types: ['main_frame', 'sub_frame'],
});

chrome.downloads.onCreated.addListener(({ id }) => void considerDownload(id));
chrome.downloads.onChanged.addListener(({ id, filename, totalBytes }) => {
  if (filename || totalBytes) void considerDownload(id);
});

// The API exists only with its permission. `permissions.contains` would answer too late for a top-level listener.
if (chrome.scripting) startNoticingPlaylists();
chrome.permissions.onAdded.addListener(({ permissions }) => {
  if (permissions?.includes('scripting')) startNoticingPlaylists();
});
chrome.permissions.onRemoved.addListener(({ permissions }) => {
  if (permissions?.includes('scripting')) stopNoticingPlaylists();
});
