// What a link says about the response that it should bring.
import { impliesNonHtml } from '../../files/kind.ts';
import { nameFromUrl } from '../../files/names.ts';

/** Query parameters whose value is the name of the file to send, as in `get.php?file=a.zip`. */
const NAME_PARAMETER = /^(?:file|file_?name|fn|path)$/i;

/** The last part of a path, or the one before an identifier, as in `/download.php` and `/files/8f3a2c`. */
const DOWNLOAD_PATH =
  /\/(?:(?:download|dl|get|fetch|attachment|export)(?:[-_]?file)?(?:\.\w+)?|file\.\w+|(?:downloads?|dl|get|files?|attachments?)\/[\w-]*\d[\w-]*)$/i;
const DOWNLOAD_QUERY = /[?&](?:(?:download|dl|export|attachment)(?:=(?!0|false)|&|$)|\w+=download(?:&|$))/i;

/** Whether the link's words say that it downloads a file, although it may name none. */
export const isDownloadLink = ({ pathname, search }: URL): boolean =>
  DOWNLOAD_PATH.test(pathname) || DOWNLOAD_QUERY.test(search);

/** The name in a link's path. For `/tool.zip/download`, that is the part before the last. */
export function nameInPath(url: string, locale: string): string {
  const fileUrl = /^([^?#]*\/\/[^?#]+\/[^?#]+)\/(?:download|file|content)\/?(?:[?#]|$)/i.exec(url)?.[1];
  const name = fileUrl && nameFromUrl(fileUrl, locale);
  return name && impliesNonHtml(name) ? name : nameFromUrl(url, locale);
}

/** The name in a link's path, then any that its query gives. */
export function namesInLink(url: URL, locale: string): string[] {
  const inQuery = [...url.searchParams].filter(([key]) => NAME_PARAMETER.test(key)).map(([, value]) => value);
  return [nameInPath(url.href, locale), ...inQuery];
}
