import type { Command } from 'commander';

/** The options that `get` and `add` share, as they were typed. */
export interface DownloadOptions {
  input?: string[];
  glob?: true;
  mirror?: string[];
  recursive?: true;
  select?: string[];
  torrent?: true;

  video?: true;
  quality?: string;
  audio?: string;
  subtitles?: string;
  record?: string;
  allowGaps?: true;

  dir?: string;
  out?: string;
  checksum?: string;
  keepPage?: true;
  remoteTime?: true;
  skipExisting?: true;
  conditionalGet?: true;
  allowOverwrite?: true;
  continue?: string;

  header?: string[];
  userAgent?: string;
  data?: string[];
  user?: string;
  cookies?: string;
  identity?: string;
  cert?: string;
  key?: string;
  trust?: string[];

  connections?: string;
  limit?: string;
  proxy?: string;

  onDownloadComplete?: string;
  dryRun?: true;
  json?: true;
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Adds the options that `get` and `add` share. `help` has the two descriptions in which they differ. */
export function withDownloadOptions(command: Command, help: { dir: string; limit: string }): Command {
  return command
    .argument('[url...]', 'http, https, ftp, ftpes, ftps, sftp or magnet links')

    .optionsGroup('What to download:')
    .option(
      '-i, --input <list>',
      'read links from a file, or - for standard input: a list, a table, a feed, a Metalink, curl commands and more',
      repeated,
    )
    .option('--glob', 'expand patterns such as img[001-120].jpg and {a,b}')
    .option('--mirror <url>', 'another link to the same file; may be repeated', repeated)
    .option('--recursive', 'save an FTP or SFTP folder, or a directory index, with all that is in it')
    .option('--torrent', 'save the files that a .torrent describes, instead of the .torrent')
    .option(
      '--select <glob>',
      'only the files of a folder or torrent whose path matches; may be repeated',
      repeated,
    )

    .optionsGroup('Video:')
    .option('--video', 'save the video that an HLS or DASH playlist describes, as one MP4')
    .option('--quality <quality>', 'best, worst or a height such as 720p; best by default')
    .option('--audio <language>', 'the language of the sound, such as en or pt-BR')
    .option('--subtitles <language>', 'also save these subtitles, as a .vtt beside the video')
    .option('--record <seconds>', 'record this much of a live stream')
    .option('--allow-gaps', 'save the video even if segments are missing')

    .optionsGroup('How to save it:')
    .option('-d, --dir <folder>', help.dir)
    .option(
      '-o, --out <name>',
      "save under this name; fails if it exists. With --glob, #1 is the pattern's first value",
    )
    .option('--checksum <checksum>', 'sha256=HEX (or md5, sha1, sha512), or a line of a SHA256SUMS file')
    .option('--keep-page', 'save a web page or a message even where a file was expected')
    .option('--remote-time', "give the file the server's time of last change")
    .option('--skip-existing', 'leave out what is in the folder already, or on its way there')
    .option('--conditional-get', 'fetch a file that is in the folder only if it has changed on the server')
    .option('--allow-overwrite', 'replace a file of the same name, once the new one is whole')
    .option('--continue <file>', 'take over what a browser, wget or curl left unfinished')

    .optionsGroup('The request and the login:')
    .option('-H, --header <header>', "send 'Name: value'; may be repeated", repeated)
    .option('--user-agent <text>', 'send this user agent; "browser" stands for that of Chrome')
    .option('--data <text>', 'send a POST with this body, or that of @file, once; may be repeated', repeated)
    .option('--user <user:password>', 'sign in with this login')
    .option('--cookies <file>', 'send the cookies in a cookies.txt or JSON file')
    .option('--identity <file>', 'sign in to SFTP with this private key')
    .option('--cert <file>', 'present this client certificate (PEM)')
    .option('--key <file>', "the client certificate's private key (PEM)")
    .option(
      '--trust <fingerprint>',
      'accept this certificate (sha256=HEX) or SSH host key (SHA256:…)',
      repeated,
    )

    .optionsGroup('The connection:')
    .option('--connections <count>', 'the most connections for one file, from 1 to 16')
    .option('--limit <rate>', help.limit)
    .option('--proxy <url>', 'go through an http://, https:// or socks5:// proxy')

    .optionsGroup('For scripts:')
    .option(
      '--on-download-complete <program>',
      'run this on each whole file, with the id, the number of files and the path',
    )
    .option('--dry-run', 'print the links that would be downloaded, and do nothing')
    .option('--json', 'print the downloads as JSON');
}
