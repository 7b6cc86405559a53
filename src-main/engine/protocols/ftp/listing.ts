// Lists the working directory of an FTP session.
import { isUtf8 } from 'node:buffer';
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

async function receiveBytes(command: string, { control, data, timeouts }: ListingContext): Promise<Buffer> {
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
  const stopListening = control.onClose(() => reading.cancel());
  reading.resume();
  try {
    await reading;
    return buffer.bytes;
  } catch (error) {
    throw isTooLarge ? new ListingLimitError('listingBytes') : asNetworkError(error, control.host, 'reading');
  } finally {
    stopListening();
    await stop();
  }
}

async function receiveListing(context: ListingContext): Promise<Buffer> {
  const commands = usableCommands.get(context.control) ?? LIST_COMMANDS;
  let refusal: TransferRefusedError | undefined;
  for (const [index, command] of commands.entries()) {
    try {
      const listing = await receiveBytes(command, context);
      // A server that does not know the option looks for a file called "-a", and finds nothing.
      if (command === 'LIST -a' && listing.length === 0) continue;
      usableCommands.set(context.control, commands.slice(index));
      return listing;
    } catch (error) {
      if (!(error instanceof TransferRefusedError) || error.reply.code < 450) throw error;
      // Some servers report an empty folder as an error.
      if (command !== 'LIST -a' && /no files/i.test(error.reply.text)) return Buffer.alloc(0);
      refusal = error;
    }
  }
  throw refusal;
}

/** The library skips a line that it cannot read. For a file or a folder that must be an error, or it would be missed. */
async function parse(text: string): Promise<FileInfo[]> {
  const { parseList } = await import('basic-ftp');
  const unknownFormat = new DownloadError('bad-response', "the folder's listing is in an unknown format");
  let infos: FileInfo[];
  try {
    // Its patterns do not expect the mark that SELinux and macOS put after the permissions.
    infos = parseList(text.replace(/^([-dl][-\w]{9})[.@]/gm, '$1'));
  } catch {
    throw unknownFormat;
  }
  const unixEntries = text
    .split(/\r?\n/)
    .filter((line) => /^[-d][-r][-w]/.test(line) && !/ \.\.?$/.test(line));
  if (infos.length < unixEntries.length) throw unknownFormat;
  return infos;
}

/** A symbolic link is listed if it leads to a file, which shows in that it has a size. Links to folders are left out. */
export async function readEntries(folder: URL, context: ListingContext): Promise<ListedEntry[]> {
  const entries: ListedEntry[] = [];
  const listing = await receiveListing(context);
  // Latin-1 keeps the bytes of names in any other charset, and those are what the server expects back.
  const encoding = isUtf8(listing) ? 'utf8' : 'latin1';
  for (const info of await parse(listing.toString(encoding))) {
    if (/[\r\0/]/.test(info.name)) continue;
    const name = Buffer.from(info.name, encoding);
    let size = info.isFile && Number.isSafeInteger(info.size) ? info.size : null;
    if (info.isSymbolicLink) size = sizeIn(await context.control.send(`SIZE ${name.toString('latin1')}`));
    if (!info.isFile && !info.isDirectory && size === null) continue;
    entries.push({
      name: decodeGuessingCharset(name, context.locale),
      url: entryUrl(folder, name, info.isDirectory),
      isFolder: info.isDirectory,
      size,
    });
  }
  return entries;
}
