/** What the user can do about a failure. Each is one button in the window. */
export type Remedy =
  | 'retry'
  | 'replace-link'
  | 'sign-in'
  | 'choose-folder'
  | 'download-again'
  | 'keep-page'
  | 'save-with-gap'
  | 'open-in-browser'
  | 'act-as-browser'
  | 'trust'
  | 'send-again';

/** Every failure code, with the remedies to offer for it. Users' scripts rely on the codes. */
export const remedies = {
  'not-found': ['replace-link', 'retry'],
  'link-expired': ['replace-link', 'retry'],
  'sign-in-required': ['sign-in', 'replace-link'],
  refused: ['replace-link', 'act-as-browser', 'retry'],
  'web-page': ['replace-link', 'open-in-browser', 'keep-page'],
  'error-message': ['replace-link', 'open-in-browser', 'keep-page', 'retry'],
  'empty-response': ['retry', 'open-in-browser', 'keep-page'],
  'form-already-sent': ['send-again'],
  'server-busy': ['retry'],
  'server-error': ['retry'],
  'too-many-redirects': ['replace-link'],
  'bad-redirect': ['replace-link'],
  'bad-response': ['retry', 'replace-link'],
  'head-too-large': ['replace-link'],
  'bad-certificate': ['retry', 'trust', 'replace-link'],
  'client-certificate': ['retry', 'replace-link'],
  'unknown-host-key': ['trust', 'replace-link'],
  'changed-host-key': ['retry', 'trust'],
  'passphrase-required': ['sign-in'],
  'bad-torrent': ['replace-link'],
  'torrent-option': ['retry'],
  'torrent-proxy': ['retry'],
  /** Ends only the seeding of a finished torrent. */
  'content-changed': ['retry'],
  'is-a-folder': ['replace-link'],
  'host-not-found': ['retry', 'replace-link'],
  unreachable: ['retry', 'replace-link'],
  'connection-lost': ['retry'],
  'timed-out': ['retry'],
  'proxy-failed': ['retry'],
  'file-keeps-changing': ['retry'],
  'different-file': ['replace-link', 'download-again'],
  'checksum-mismatch': ['download-again'],
  'bad-encoding': ['retry', 'replace-link'],
  'expands-too-far': ['replace-link'],
  'bad-playlist': ['replace-link', 'retry'],
  'bad-segment': ['retry', 'save-with-gap', 'replace-link'],
  'no-such-track': ['replace-link'],
  drm: ['open-in-browser'],
  'cannot-join': ['retry'],
  'disk-full': ['choose-folder', 'retry'],
  'file-too-large': ['choose-folder'],
  'folder-missing': ['choose-folder', 'retry'],
  'drive-away': ['choose-folder', 'retry'],
  'folder-read-only': ['choose-folder', 'retry'],
  'disk-error': ['retry', 'choose-folder'],
  'name-taken': ['choose-folder', 'retry'],
  internal: ['retry'],
} as const satisfies Record<string, readonly Remedy[]>;

export type FailureCode = keyof typeof remedies;

export interface Failure {
  code: FailureCode;
  /** For example `HTTP 404` or a path. It contains no credentials, but may contain untrusted text from a server. */
  detail: string;
}

/** The fingerprint that the `trust` remedy would accept. The detail of a refused certificate or host key ends with it. */
export function fingerprintIn({ detail }: Failure): string | undefined {
  return /(sha256=[\da-f]{64}|SHA256:[A-Za-z\d+/]{43})$/.exec(detail)?.[1];
}
