// Parses wget commands.
import type { Header } from '../../../../src-shared/contract/request.ts';
import { readHeader, readProxy, readRate } from '../fields.ts';
import { rejectInput } from '../input-errors.ts';
import { Arguments, wordSet, type Option, type OptionSyntax } from './arguments.ts';
import { FORM_TYPE, rejectLocalFile, type DownloadCommand } from './download-command.ts';
import type { ShellCommand } from './shell-words.ts';

const syntax: OptionSyntax = {
  longNames: {
    e: 'execute',
    i: 'input-file',
    m: 'mirror',
    O: 'output-document',
    P: 'directory-prefix',
    r: 'recursive',
    U: 'user-agent',
  },
  // -n starts the two-letter options, such as -nc and -np, so its second letter is parsed as its value.
  shortWithValue: /[AaBDeIilnOoPQRTtUwX]/,
  longWithValue: wordSet(`base body-data directory-prefix execute ftp-password ftp-user header http-passwd
    http-password http-user input-file limit-rate method output-document output-file password post-data referer user
    user-agent`),
};
const readsFile =
  /^(?:input-file|load-cookies|post-file|body-file|config|certificate|private-key|ca-certificate|ca-directory|use-askpass)$/;

function headersOf([name, value]: Option): Header[] {
  if (value === '') return [];
  if (name === 'user-agent') return [readHeader(`User-Agent: ${value}`)];
  if (name === 'referer') return [readHeader(`Referer: ${value}`)];
  return name === 'header' ? [readHeader(value)] : [];
}

export function readWget({ words, output }: ShellCommand): DownloadCommand[] {
  const args = new Arguments(words, syntax);
  if (args.has(/^(?:V|version|help)$/)) return [];
  if (args.has(readsFile)) rejectLocalFile();
  if (args.has(/^(?:recursive|mirror)$/))
    rejectInput("This command downloads a whole folder: give Winch the folder's link instead");

  const document = args.last('output-document');
  const data = args.last('post-data', 'body-data');
  const user = args.last('user', 'http-user', 'ftp-user');
  const password = args.last('password', 'http-password', 'http-passwd', 'ftp-password') ?? '';
  const proxy = args
    .all('execute')
    .flatMap((setting) => /^https?_proxy ?= ?(\S+)/.exec(setting)?.[1] ?? [])
    .at(-1);
  const common = {
    output: document === '-' ? output : document,
    // wget ignores -P when -O names the file.
    folder: document === undefined ? args.last('directory-prefix') : undefined,
    headers: args.options.flatMap(headersOf),
    method: args.last('method'),
    body: data === undefined ? undefined : { text: data, type: FORM_TYPE },
    login: user ? { user, password } : undefined,
    proxy: proxy && readProxy(proxy),
    limit: readRate(args.last('limit-rate') ?? '0'),
  };
  return args.links().map((link) => ({ ...common, link }));
}
