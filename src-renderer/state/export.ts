// Copies to the clipboard and saves exports: through the desktop shell if there is one, or else with browser APIs.
import type { Download } from '../../src-shared/contract/download.ts';
import type { Query } from '../../src-shared/contract/query.ts';
import { actionText } from '../../src-shared/messages/window/actions.ts';
import type { Connection, Engine } from '../connection/connection.ts';
import { takeToken } from '../connection/token.ts';

export type ExportFormat = keyof typeof actionText.exportAs;

/** `navigator.clipboard` needs HTTPS, which a NAS seldom has, and a permission, which the desktop denies. */
export function copyText(text: string): void {
  const supply = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', supply);
  document.execCommand('copy');
  document.removeEventListener('copy', supply);
}

export async function copyLinks({ engine, shell }: Connection, ids: string[]): Promise<void> {
  if (shell) return shell.call('copyLinks', { ids });
  const downloads = await engine.call('lookUp', { ids });
  copyText(downloads.map(({ url }) => url).join('\n'));
}

function saveInBrowser(href: string, name: string): void {
  Object.assign(document.createElement('a'), { href, download: name }).click();
}

/** Has the browser save a finished file from the machine where Winch runs. */
export async function saveFile(engine: Engine, { id, name }: Download): Promise<void> {
  // Asked first, because a browser would not show why the server refused the file.
  await engine.call('locateFile', { id });
  saveInBrowser(`files/${encodeURIComponent(id)}?${new URLSearchParams({ token: takeToken() ?? '' })}`, name);
}

/** False if the user chose nowhere to save it. */
export async function saveHistory(
  { engine, shell }: Connection,
  query: Query,
  format: ExportFormat,
): Promise<boolean> {
  if (shell) return shell.call('saveHistory', { query, format });
  const href = URL.createObjectURL(new Blob([await engine.call('exportHistory', { query, format })]));
  saveInBrowser(href, `${actionText.exportName}.${format}`);
  URL.revokeObjectURL(href);
  return true;
}
