// Notices the HLS and DASH playlists that pages load. It listens only while the user has turned this on.
import type { Header } from '../src-shared/contract/request.ts';
import { showFilmsFound } from './badge.ts';
import { rememberPlaylist } from './frame-scripts.ts';

/** Holding this permission is what "turned on" means, so revoking it in the browser also turns the feature off. */
export const PLAYLIST_PERMISSION: chrome.permissions.Permissions = { permissions: ['scripting'] };

const PLAYLIST_TYPE = /^\s*(\w+\/(x-|vnd\.apple\.)?mpegurl|application\/dash\+xml)/i;
const PLAYLIST_PATH = /\.(m3u8|mpd)$/i;
/** The headers by which video servers tell their own player from other programs. */
const PASSED_HEADERS = /^(authorization|origin|referer)$/i;

const PLAYER_REQUESTS: chrome.webRequest.RequestFilter = {
  urls: ['http://*/*', 'https://*/*'],
  types: ['xmlhttprequest', 'media'],
};

/** The requests that await a response, by id, as they were before any redirect. */
const pending = new Map<string, { url: string; headers: Header[] }>();

function onSendHeaders(details: chrome.webRequest.OnSendHeadersDetails): void {
  const { requestId, url, method, tabId, requestHeaders = [] } = details;
  if (method !== 'GET' || tabId === chrome.tabs.TAB_ID_NONE || pending.has(requestId)) return;
  const headers = requestHeaders
    .filter(({ name }) => PASSED_HEADERS.test(name))
    .map(({ name, value = '' }): Header => [name, value]);
  pending.set(requestId, { url, headers });
}

function isPlaylist({
  url,
  statusCode,
  responseHeaders,
}: chrome.webRequest.OnResponseStartedDetails): boolean {
  const type = responseHeaders?.find(({ name }) => name.toLowerCase() === 'content-type')?.value ?? '';
  return statusCode < 400 && (PLAYLIST_TYPE.test(type) || PLAYLIST_PATH.test(new URL(url).pathname));
}

async function notice(details: chrome.webRequest.OnResponseStartedDetails): Promise<void> {
  const { requestId, tabId, frameId, url: finalUrl } = details;
  const request = pending.get(requestId);
  pending.delete(requestId);
  if (!request || !isPlaylist(details)) return;
  const { url: page = '', title = '' } = await chrome.tabs.get(tabId);
  await chrome.scripting.executeScript({
    target: { tabId, frameIds: [frameId] },
    injectImmediately: true,
    func: rememberPlaylist,
    args: [{ ...request, finalUrl, page, title, noticedAt: details.timeStamp }],
  });
  await showFilmsFound(tabId);
}

function onResponseStarted(details: chrome.webRequest.OnResponseStartedDetails): void {
  // It fails if the tab or the frame has been closed meanwhile, and then there is nothing to offer.
  notice(details).catch(() => undefined);
}

function onErrorOccurred({ requestId }: chrome.webRequest.OnErrorOccurredDetails): void {
  pending.delete(requestId);
}

export function startNoticingPlaylists(): void {
  const { webRequest } = chrome;
  // Chrome hides Referer and Origin unless it is asked for `extraHeaders`, an option that Firefox rejects.
  const options = Object.values(webRequest.OnSendHeadersOptions);
  webRequest.onSendHeaders.addListener(onSendHeaders, PLAYER_REQUESTS, options);
  webRequest.onResponseStarted.addListener(onResponseStarted, PLAYER_REQUESTS, ['responseHeaders']);
  webRequest.onErrorOccurred.addListener(onErrorOccurred, PLAYER_REQUESTS);
}

export function stopNoticingPlaylists(): void {
  chrome.webRequest.onSendHeaders.removeListener(onSendHeaders);
  chrome.webRequest.onResponseStarted.removeListener(onResponseStarted);
  chrome.webRequest.onErrorOccurred.removeListener(onErrorOccurred);
  pending.clear();
}
