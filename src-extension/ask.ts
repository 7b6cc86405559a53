// The window that asks whether a download should go to Winch. The browser goes on downloading meanwhile. This page
// makes the offer itself, because the extension's service worker may be stopped while the user thinks.
import { extensionText } from '../src-shared/messages/extension.ts';
import { loadPageLanguage } from './language.ts';
import { downloadItem, fileNameOf, offerDownload } from './take-over.ts';

const text = extensionText.ask;
const parameters = new URLSearchParams(location.search);
const id = Number(parameters.get('id'));
const byId = (name: string): HTMLElement => document.getElementById(name) as HTMLElement;

/** Shows the file's name, or closes the window if the browser is no longer downloading it. */
async function refresh(): Promise<void> {
  const item = await downloadItem(id);
  if (item?.state === 'in_progress') byId('file').textContent = fileNameOf(item);
  else window.close();
}

function onDownloadChanged(change: chrome.downloads.DownloadDelta): void {
  if (change.id === id) void refresh();
}

async function accept(): Promise<void> {
  // The offer cancels the browser's download, which must not close this window halfway through.
  chrome.downloads.onChanged.removeListener(onDownloadChanged);
  byId('accept').hidden = true;
  byId('decline').hidden = true;
  byId('file').textContent = text.offering;
  if (await offerDownload(id, parameters.get('page') ?? '')) {
    window.close();
    return;
  }
  byId('file').textContent = text.declined;
  byId('decline').hidden = false;
  byId('decline').focus();
}

void loadPageLanguage().then(() => {
  byId('question').textContent = text.question;
  byId('accept').textContent = text.accept;
  byId('decline').textContent = text.decline;
});
byId('accept').addEventListener('click', () => void accept());
byId('decline').addEventListener('click', () => window.close());
window.addEventListener('keydown', ({ key }) => {
  if (key === 'Escape' && !byId('decline').hidden) window.close();
});
chrome.downloads.onChanged.addListener(onDownloadChanged);
void refresh();
