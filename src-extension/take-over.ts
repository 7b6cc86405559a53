// Offers the browser's downloads to Winch. The browser keeps downloading until Winch accepts, so the file still
// arrives if Winch fails.
import { wasPosted } from './form-posts.ts';
import { containerOf, linkWithCredentials } from './link.ts';
import { call, storedPairing, type Pairing } from './winch.ts';

type Item = chrome.downloads.DownloadItem;

const offered = new Set<number>();

const itemOf = async (id: number): Promise<Item | undefined> => (await chrome.downloads.search({ id }))[0];

/** The URL after redirects, so that a single-use link is not requested again. Firefox does not provide `finalUrl`. */
const addressOf = (item: Item): string => item.finalUrl || item.url;

/** A download needs a known size, which is how Winch checks that it receives the same file. */
function isWorthOffering(item: Item): boolean {
  const inProgress =
    item.state === 'in_progress' && item.filename !== '' && item.bytesReceived < item.totalBytes;
  const canBeRequestedAgain = /^https?:/.test(addressOf(item)) && !wasPosted(addressOf(item));
  return (
    inProgress && canBeRequestedAgain && item.danger === 'safe' && !item.incognito && !item.byExtensionId
  );
}

/** Cancels the browser's copy. Returns false if the browser has already finished it, or the user has cancelled it. */
async function cancelInBrowser(id: number): Promise<boolean> {
  const before = await itemOf(id);
  if (!before || before.error === 'USER_CANCELED') return false;
  // Firefox refuses to cancel a finished download, where Chrome does nothing.
  await chrome.downloads.cancel(id).catch(() => undefined);
  if ((await itemOf(id))?.state !== 'interrupted') return false;
  await chrome.downloads.erase({ id });
  return true;
}

async function offer(item: Item, pairing: Pairing): Promise<void> {
  const link = await linkWithCredentials(addressOf(item), item.referrer, containerOf(item));
  const file = { path: item.filename, size: item.totalBytes, mediaType: item.mime ?? '' };
  const id = await call(pairing, 'offer', { link, file }).catch(() => null);
  if (id !== null && !(await cancelInBrowser(item.id))) await call(pairing, 'withdraw', { id });
}

/** Offers a download to Winch, once, as soon as the browser knows its name and size. */
export async function considerDownload(id: number): Promise<void> {
  const [item, pairing] = await Promise.all([itemOf(id), storedPairing()]);
  if (!item || !pairing?.takeOver || offered.has(id) || !isWorthOffering(item)) return;
  offered.add(id);
  await offer(item, pairing);
}
