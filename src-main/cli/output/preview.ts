import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { urlWithoutLogin } from '../../engine/network/logins.ts';
import { printArray } from './json.ts';
import { print } from './streams.ts';

const withoutLogin = (link: string): string =>
  link.includes('@') ? urlWithoutLogin(new URL(link)).href : link;

/** What `--dry-run` prints: the links, one on each line. JSON also has the name and the mirrors, if there are any. */
export function printPreview(requests: readonly DownloadRequest[], asJson = false): void {
  if (!asJson) return print(requests.map(({ url }) => withoutLogin(url)));
  printArray(
    requests.map(({ url, name, mirrors }) => ({
      url: withoutLogin(url),
      name,
      mirrors: mirrors?.map(withoutLogin),
    })),
  );
}
