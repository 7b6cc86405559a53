import type { Failure, FailureCode } from '../contract/failure.ts';

const causes: Record<FailureCode, string> = {
  'not-found': 'The file was not found on the server',
  'link-expired': 'The link has expired',
  'sign-in-required': 'The server wants you to sign in',
  refused: 'The server refused to send the file',
  'web-page': 'The server sent a web page instead of the file, so you may need to sign in',
  'error-message': 'The server sent a message instead of the file',
  'empty-response': 'The server sent an empty response instead of the file',
  'form-already-sent': 'The file came from a form, and Winch does not send a form twice unless you retry',
  'server-busy': 'The server is too busy',
  'server-error': 'The server reported an error',
  'too-many-redirects': 'The link has too many redirects',
  'bad-redirect': 'The server sent a redirect that cannot be followed',
  'bad-response': 'The server sent an invalid response',
  'head-too-large': 'The headers of the response are too large',
  'bad-certificate': 'The certificate of the server cannot be trusted',
  'client-certificate': 'The server wants a client certificate that it accepts',
  'unknown-host-key': 'The host key of the server is not known, so check its fingerprint before you trust it',
  'changed-host-key': 'The host key of the server has changed, so this may be another machine',
  'passphrase-required': 'The private key needs its passphrase',
  'bad-torrent': 'The torrent cannot be used',
  'torrent-option': 'An option does not suit this torrent',
  'torrent-proxy': 'A proxy is set, and Winch cannot send the traffic of a torrent through a proxy',
  'content-changed': 'The file was changed, moved or deleted',
  'is-a-folder': 'The link leads to a folder, not a file',
  'host-not-found': 'The name of the server was not found',
  unreachable: 'Could not connect to the server',
  'connection-lost': 'The connection was lost before the file was complete',
  'timed-out': 'The connection timed out',
  'proxy-failed': 'Could not connect through the proxy',
  'file-keeps-changing': 'The file keeps changing on the server',
  'different-file': 'The link leads to a different file',
  'checksum-mismatch': 'The file does not match its checksum',
  'bad-encoding': 'The encoding that the server used cannot be decompressed',
  'expands-too-far': 'The compressed response expands past the limit',
  'bad-playlist': 'The link does not lead to a playlist that Winch can use',
  'bad-segment': 'A piece of the film is missing or damaged',
  'no-such-track': 'The film does not have what was asked for',
  drm: 'The film is protected by DRM, so Winch cannot save it',
  'cannot-join': 'The segments cannot be joined into one MP4',
  'disk-full': 'There is not enough space on the disk',
  'file-too-large': 'The file is too large for this disk',
  'folder-missing': 'The folder is missing. If its drive is away, connect it',
  'drive-away': 'The drive or folder of this download is away. Connect it, or choose another folder',
  'folder-read-only': 'The folder is read-only, or you lack permission to write to it',
  'disk-error': 'The file could not be written to the disk',
  'name-taken': 'A file with this name already exists',
  internal: 'Winch ran into an unexpected error',
};

/** One sentence, with no full stop because it may end in a path. It may contain untrusted text from a server. */
export function describeFailure({ code, detail }: Failure): string {
  const cause = causes[code];
  if (!detail) return cause;
  return code === 'checksum-mismatch' ? `${cause}, and was kept as ${detail}` : `${cause} (${detail})`;
}
