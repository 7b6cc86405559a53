import type { Command } from 'commander';

/** The options that `get` and `add` share, as they were typed. */
export interface DownloadOptions {
  input?: string[];
  dir?: string;
  out?: string;
  mirror?: string[];
  header?: string[];
  checksum?: string;
  connections?: string;
  limit?: string;
  user?: string;
  cookies?: string;
  proxy?: string;
  keepPage?: true;
  glob?: true;
  dryRun?: true;
  json?: true;
}

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Adds the options that `get` and `add` share. `help` has the two descriptions in which they differ. */
export function withDownloadOptions(command: Command, help: { dir: string; limit: string }): Command {
  return command
    .argument('[url...]', 'http or https links')
    .option(
      '-i, --input <list>',
      'read links from a file, or - for standard input: a list, an aria2 input file, "Copy as cURL" or Metalink',
      repeated,
    )
    .option('-d, --dir <folder>', help.dir)
    .option('-o, --out <name>', 'save under this name; fails if it exists')
    .option('--mirror <url>', 'another link to the same file; may be repeated', repeated)
    .option('-H, --header <header>', "send 'Name: value'; may be repeated", repeated)
    .option('--checksum <checksum>', 'sha256=HEX (or md5, sha1, sha512), or a line of a SHA256SUMS file')
    .option('--connections <count>', 'the most connections for one file, from 1 to 16')
    .option('--limit <rate>', help.limit)
    .option('--user <user:password>', 'sign in with a Basic login')
    .option('--cookies <file>', 'send the cookies in a cookies.txt file')
    .option('--proxy <url>', 'go through an http://, https:// or socks5:// proxy')
    .option('--keep-page', 'save a web page even where a file was expected')
    .option('--glob', 'expand patterns such as img[001-120].jpg and {a,b}')
    .option('--dry-run', 'print the links that would be downloaded, and do nothing')
    .option('--json', 'print the downloads as JSON');
}
