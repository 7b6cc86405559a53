// What a link says about the response that it should bring.
import { impliesNonHtml } from '../../files/kind.ts';
import { nameFromUrl } from '../../files/names.ts';

/** Query parameters whose value is the name of the file to send, as in `get.php?file=a.zip`. */
const NAME_PARAMETER = /^(?:file|file_?name|fn|path)$/i;

/** A path that ends in a verb or a script, as `/export` and `/getfile.php` do. */
const DOWNLOAD_ENDING =
  /\/(?:(?:download|dl|get|fetch|attachment|export)(?:[-_]?file)?(?:\.\w+)?|file\.\w+)$/i;
/** A path that ends in a file's identifier, as `/dl/tool` and `/s/8f3a2c` do. */
const DOWNLOAD_ID =
  /\/(?:download|dl|(?:downloads|get|files?|attachments?|share|[dfs])(?=\/[^/]*\d))\/[\w-]+$/i;
const DOWNLOAD_QUERY = /[?&](?:(?:download|dl|export|attachment)(?:=(?!0|false)|&|$)|\w+=download(?:&|$))/i;

/** Whether the link's words say that it downloads a file, although it may name none. */
export const isDownloadLink = ({ pathname, search }: URL): boolean =>
  DOWNLOAD_ENDING.test(pathname) || DOWNLOAD_ID.test(pathname) || DOWNLOAD_QUERY.test(search);

export const isSignInLink = ({ pathname }: URL): boolean =>
  /\/(?:log[-_]?[io]n|sign[-_]?in|sso|authorize)(?:[./]|$)/i.test(pathname);

/** The name in a link's path. For `/tool.zip/download`, that is the part before the last. */
export function nameInPath(url: string, locale: string): string {
  const [withoutQuery = ''] = url.split(/[?#]/, 1);
  const ending = /\/(?:download|file|content)\/?$/i.exec(withoutQuery);
  const name = ending && nameFromUrl(withoutQuery.slice(0, ending.index), locale);
  return name && impliesNonHtml(name) ? name : nameFromUrl(url, locale);
}

/** The name in a link's path, then any that its query gives. */
export function namesInLink(url: URL, locale: string): string[] {
  const inQuery = [...url.searchParams].filter(([key]) => NAME_PARAMETER.test(key)).map(([, value]) => value);
  return [nameInPath(url.href, locale), ...inQuery];
}
