// Lists the working directory of an FTP session.
import type { FileInfo } from 'basic-ftp';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { decodeGuessingCharset } from '../../files/names-charset.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { ListingBuffer, ListingLimitError, type ListedEntry, type Timeouts } from '../lister.ts';
import { entryUrl } from '../session/index.ts';
import type { ControlConnection } from './control.ts';
import { TransferRefusedError, type DataConnector } from './data.ts';
import { sizeIn } from './replies.ts';

/** Best first. MLSD has a standard format, and plain LIST leaves out the names that start with a dot. */
const LIST_COMMANDS = ['MLSD', 'LIST -a', 'LIST'];

/** For each connection, the list commands from the first one that its server accepted. */
const usableCommands = new WeakMap<ControlConnection, string[]>();

interface ListingContext {
  control: ControlConnection;
  data: DataConnector;
  locale: string;
  timeouts: Timeouts;
}

/** Each character of the text stands for one byte. */
async function receiveText(command: string, { control, data, timeouts }: ListingContext): Promise<string> {
  const { body, stop } = await data.transfer(timeouts.connectMs, async () => command);
  const buffer = new ListingBuffer();
  let isTooLarge = false;
  const reading = body
    .read((bytes) => {
      isTooLarge = !buffer.add(bytes);
      if (isTooLarge) reading.cancel();
      return bytes.length;
    })
    .idleTimeout(timeouts.silenceMs);
  const cancel = (): void => reading.cancel();
  control.closed.addEventListener('abort', cancel);
  reading.resume();
  try {
    await reading;
    return buffer.bytes.toString('latin1');
  } catch (error) {
    throw isTooLarge ? new ListingLimitError('listingBytes') : asNetworkError(error, control.host, 'reading');
  } finally {
    control.closed.removeEventListener('abort', cancel);
    await stop();
  }
}

async function receiveListing(context: ListingContext): Promise<string> {
  const commands = usableCommands.get(context.control) ?? LIST_COMMANDS;
  let refusal: TransferRefusedError | undefined;
  for (const [index, command] of commands.entries()) {
    try {
      const text = await receiveText(command, context);
      usableCommands.set(context.control, commands.slice(index));
      return text;
    } catch (error) {
      if (!(error instanceof TransferRefusedError) || error.reply.code < 450) throw error;
      // Some servers report an empty folder as an error.
      if (/no files/i.test(error.reply.text)) return '';
      refusal = error;
    }
  }
  throw refusal;
}

async function parse(text: string): Promise<FileInfo[]> {
  const { parseList } = await import('basic-ftp');
  try {
    return parseList(text);
  } catch {
    throw new DownloadError('bad-response', "the folder's listing is in an unknown format");
  }
}

/** A symbolic link is listed if it leads to a file, which shows in that it has a size. Links to folders are left out. */
export async function readEntries(folder: URL, context: ListingContext): Promise<ListedEntry[]> {
  const entries: ListedEntry[] = [];
  for (const info of await parse(await receiveListing(context))) {
    if (/[\r\0/]/.test(info.name)) continue;
    let size = info.isFile && Number.isSafeInteger(info.size) ? info.size : null;
    if (info.isSymbolicLink) size = sizeIn(await context.control.send(`SIZE ${info.name}`));
    if (!info.isFile && !info.isDirectory && size === null) continue;
    const name = Buffer.from(info.name, 'latin1');
    entries.push({
      name: decodeGuessingCharset(name, context.locale),
      url: entryUrl(folder, name, info.isDirectory),
      isFolder: info.isDirectory,
      size,
    });
  }
  return entries;
}
