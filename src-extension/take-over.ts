// Offers the browser's downloads to Winch. The browser keeps downloading until Winch accepts, so the file still
// arrives if Winch fails.
import { showHandedOver } from './badge.ts';
import { containerOf, linkWithCredentials } from './link.ts';
import { staysWithBrowser, storedPreferences } from './preferences.ts';
import { topPageOf, wasPosted } from './recent-responses.ts';
import { call, storedPairing } from './winch.ts';

type Item = chrome.downloads.DownloadItem;

const considered = new Set<number>();

export const downloadItem = async (id: number): Promise<Item | undefined> =>
  (await chrome.downloads.search({ id }))[0];

/** The URL after redirects, so that a single-use link is not requested again. Firefox does not provide `finalUrl`. */
const addressOf = (item: Item): string => item.finalUrl || item.url;

export const fileNameOf = (item: Item): string => item.filename.replace(/.*[/\\]/, '');

/** Where the size is unknown, Chrome reports 0 and Firefox -1. */
const sizeOf = (item: Item): number | null => (item.totalBytes > 0 ? item.totalBytes : null);

function isWorthOffering(item: Item): boolean {
  const inProgress =
    item.state === 'in_progress' && item.filename !== '' && item.bytesReceived < (sizeOf(item) ?? Infinity);
  const canBeRequestedAgain = /^https?:/.test(addressOf(item)) && !wasPosted(addressOf(item));
  return (
    inProgress && canBeRequestedAgain && item.danger === 'safe' && !item.incognito && !item.byExtensionId
  );
}

/** Cancels the browser's copy. Returns false if the browser has already finished it, or the user has cancelled it. */
async function cancelInBrowser(id: number): Promise<boolean> {
  const before = await downloadItem(id);
  if (!before || before.error === 'USER_CANCELED') return false;
  // Firefox refuses to cancel a finished download, where Chrome does nothing.
  await chrome.downloads.cancel(id).catch(() => undefined);
  if ((await downloadItem(id))?.state !== 'interrupted') return false;
  await chrome.downloads.erase({ id });
  return true;
}

/** Resolves with whether Winch took the download. `topPage` is the address of the tab in which it was started. */
export async function offerDownload(browserId: number, topPage: string): Promise<boolean> {
  const [item, pairing] = await Promise.all([downloadItem(browserId), storedPairing()]);
  if (!item || !pairing) return false;
  const link = await linkWithCredentials(addressOf(item), {
    referrer: item.referrer,
    topPage,
    container: containerOf(item),
  });
  const file = {
    path: item.filename,
    size: sizeOf(item),
    received: item.bytesReceived,
    mediaType: item.mime ?? '',
  };
  const id = await call(pairing, 'offer', { link, file }).catch(() => null);
  if (id === null) return false;
  if (!(await cancelInBrowser(browserId))) {
    await call(pairing, 'withdraw', { id });
    return false;
  }
  await showHandedOver(fileNameOf(item));
  return true;
}

/** Offers a download to Winch, or asks the user about it. It does so once, as soon as the browser has named the file. */
export async function considerDownload(id: number): Promise<void> {
  const [item, pairing, preferences] = await Promise.all([
    downloadItem(id),
    storedPairing(),
    storedPreferences(),
  ]);
  if (!item || !pairing?.takeOver || considered.has(id) || !isWorthOffering(item)) return;
  considered.add(id);
  const topPage = (await topPageOf(addressOf(item))) ?? item.referrer;
  if (staysWithBrowser(preferences, [item.url, addressOf(item), item.referrer, topPage], sizeOf(item)))
    return;
  if (preferences.askFirst) {
    const query = new URLSearchParams({ id: String(id), page: topPage });
    await chrome.windows.create({ url: `ask.html?${query}`, type: 'popup', width: 480, height: 280 });
  } else {
    await offerDownload(id, topPage);
  }
}
