import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { withoutLogin } from '../../engine/store/secrets.ts';
import { printArray } from './json.ts';
import { print } from './streams.ts';

/** What `--dry-run` prints: the links, one on each line. */
export function printPreview(requests: readonly DownloadRequest[], asJson = false): void {
  const links = requests.map(({ url }) => withoutLogin(url));
  if (asJson) printArray(links.map((url) => ({ url })));
  else print(links);
}
