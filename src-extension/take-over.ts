// The browser keeps downloading throughout, so whatever goes wrong with Winch, the file still arrives.
import { wasPosted } from './form-posts.ts';
import { containerOf, handedLink } from './link.ts';
import { call, storedPairing, type Pairing } from './winch.ts';

type Item = chrome.downloads.DownloadItem;

const offered = new Set<number>();

const itemOf = async (id: number): Promise<Item | undefined> => (await chrome.downloads.search({ id }))[0];

/** After redirects, so that a link which works only once is not asked again. Firefox does not give it. */
const addressOf = (item: Item): string => item.finalUrl || item.url;

/** Without a size, nothing would show that Winch has the same file. */
function isWorthOffering(item: Item): boolean {
  const underWay =
    item.state === 'in_progress' && item.filename !== '' && item.bytesReceived < item.totalBytes;
  const canBeAskedAgain = /^https?:/.test(addressOf(item)) && !wasPosted(addressOf(item));
  return underWay && canBeAskedAgain && item.danger === 'safe' && !item.incognito && !item.byExtensionId;
}

/** False if it is too late, because the browser has finished or the user has cancelled. */
async function giveUp(id: number): Promise<boolean> {
  const before = await itemOf(id);
  if (!before || before.error === 'USER_CANCELED') return false;
  // Firefox refuses to cancel a finished download, where Chrome does nothing.
  await chrome.downloads.cancel(id).catch(() => undefined);
  if ((await itemOf(id))?.state !== 'interrupted') return false;
  await chrome.downloads.erase({ id });
  return true;
}

async function offer(item: Item, pairing: Pairing): Promise<void> {
  const link = await handedLink(addressOf(item), item.referrer, containerOf(item));
  const file = { path: item.filename, size: item.totalBytes, mediaType: item.mime ?? '' };
  const id = await call(pairing, 'offer', { link, file }).catch(() => null);
  if (id !== null && !(await giveUp(item.id))) await call(pairing, 'withdraw', { id });
}

/** Offers a download to Winch, once, as soon as the browser knows its name and size. */
export async function considerDownload(id: number): Promise<void> {
  const [item, pairing] = await Promise.all([itemOf(id), storedPairing()]);
  if (!item || !pairing?.takeOver || offered.has(id) || !isWorthOffering(item)) return;
  offered.add(id);
  await offer(item, pairing);
}
