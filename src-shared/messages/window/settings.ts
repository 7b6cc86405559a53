import type { Settings } from '../../contract/settings.ts';
import { plural } from './words.ts';

interface Label {
  label: string;
  hint?: string;
}

export const settingLabels: Record<keyof Settings, Label> = {
  folder: { label: 'Default folder' },
  sortByKind: {
    label: 'A folder for each kind',
    hint: 'Inside the default folder, unless a full path is given.',
  },
  videoFolder: { label: 'Video folder' },
  audioFolder: { label: 'Audio folder' },
  documentFolder: { label: 'Documents folder' },
  archiveFolder: { label: 'Archives folder' },
  imageFolder: { label: 'Images folder' },
  programFolder: { label: 'Programs folder' },
  downloadsAtOnce: { label: 'Downloads at once', hint: 'The rest wait in the queue.' },
  automaticAtOnce: {
    label: 'Let small files go beyond that',
    hint: 'A list of small files finishes much sooner. Off, the number above is a strict limit.',
  },
  connections: { label: 'Connections', hint: 'The most that one download opens to a server.' },
  limit: { label: 'Speed limit', hint: 'Shared by all downloads.' },
  hours: { label: 'Follow a weekly schedule', hint: 'Choose the hours in which the queue runs.' },
  lowerLimit: { label: 'Lower limit', hint: 'In force during the slow hours.' },
  retries: { label: 'Retries', hint: 'Attempts in a row without progress, before a download fails.' },
  connectSeconds: { label: 'Timeout for connecting' },
  silenceSeconds: {
    label: 'Timeout for silence',
    hint: 'A connection that sends nothing for this long is replaced.',
  },
  proxy: {
    label: 'Proxy',
    hint: 'http://host:port or socks5://host:port. A login in it is kept, but not shown.',
  },
  userAgent: { label: 'User agent', hint: 'How Winch introduces itself to servers.' },
  seedRatio: { label: 'Seed to a ratio of', hint: 'Uploaded bytes over the torrent’s size.' },
  seedMinutes: {
    label: 'Seed for',
    hint: 'Seeding ends at the ratio or the time, whichever comes first. With neither, there is none.',
  },
  uploadLimit: { label: 'Upload limit', hint: 'Shared by all torrents.' },
  portMapping: {
    label: 'Ask the router to forward ports',
    hint: 'By UPnP or NAT-PMP, so that more peers can reach you.',
  },
  torrentNotice: { label: 'Say what peers see before the next torrent' },
  findChecksums: {
    label: 'Look for a published checksum',
    hint: 'After a large disk image, archive or installer, on the same server.',
  },
  remoteTime: { label: 'Keep the server’s date', hint: 'A file is dated by its last change on the server.' },
  skipExisting: {
    label: 'Skip files that are already there',
    hint: 'Off, a second file of the same name gets a number.',
  },
  onDownloadComplete: {
    label: 'Program for finished files',
    hint: 'It is run with the download’s id, the number of files and the path.',
  },
  previewLinks: {
    label: 'Look at a link before adding it',
    hint: 'Shows its real name and size. The server is contacted before you press Add.',
  },
  compactRows: { label: 'Compact rows' },
  theme: { label: 'Theme' },
  startAtLogin: { label: 'Start at login' },
  offerCopiedLinks: {
    label: 'Offer to download copied links',
    hint: 'Winch watches the clipboard while this is on.',
  },
  checkForUpdates: { label: 'Check for new versions' },
  notifications: { label: 'Notifications', hint: 'When downloads finish or fail.' },
  extension: {
    label: 'Browser extension',
    hint: 'Lets the extension hand downloads to Winch. You approve each browser once.',
  },
  remoteControl: { label: 'Remote control', hint: 'This window in a browser, for whoever has the token.' },
  aria2: { label: 'Answer aria2’s clients', hint: 'JSON-RPC at /jsonrpc, with the token as its secret.' },
  remoteUsesLogins: {
    label: 'Let remote control use my logins',
    hint: 'Saved logins, .netrc and SSH keys, for downloads that are added remotely.',
  },
  port: { label: 'Port', hint: 'Open only to this computer, and only while one of the above is on.' },
};

export const settingsText = {
  title: 'Settings',
  applyAtOnce: 'Changes apply at once.',
  sections: {
    general: 'General',
    folders: 'Folders',
    queue: 'Speed and queue',
    schedule: 'Schedule',
    files: 'Finished files',
    torrents: 'Torrents',
    sites: 'Sites',
    network: 'Network',
    access: 'Browser and remote control',
  },
  contents: {
    files: 'Checksums, dates, duplicates',
    network: 'Retries, timeouts, proxy',
    torrents: 'Seeding, upload limit, magnet links',
    sites: 'Logins and trusted servers',
    access: 'The extension, the web page, aria2',
  },
  ownUserAgent: 'Winch’s own',
  themes: { system: 'System', light: 'Light', dark: 'Dark' },
  seconds: 'sec',
  minutes: 'min',
  torrentHandler: {
    label: 'Open magnet links and .torrent files with Winch',
    button: 'Make default',
    done: 'Winch now opens magnet links and .torrent files',
  },
  systemProxy: 'The system’s',
  address: 'Address',
  token: 'Token',
  copy: 'Copy',
  copyWhat: (what: string) => `Copy ${what}`,
  copied: 'Copied',
  cannotListen: (reason: string) => `Winch cannot listen: ${reason}`,
  hours: {
    grid: 'Hours of the week',
    brush: 'Paint hours as',
    modes: { r: 'Full speed', l: 'Slow', '-': 'Stopped' },
    cell: (day: string, hour: string, mode: string) => `${day} ${hour}: ${mode}`,
    hint: 'Drag over the hours, or use the arrow keys and Space. Shift paints as you move.',
  },
};

export const hostsText = {
  hint: 'A site can have its own login, connections, user agent and trusted fingerprint.',
  add: 'Add a site…',
  edit: 'Edit',
  editHost: (host: string) => `Edit ${host}`,
  forget: 'Forget',
  forgetHost: (host: string) => `Forget ${host}`,
  signsInAs: (user: string) => `Signs in as ${user}`,
  atMost: (connections: number) => plural(connections, 'One connection', 'At most # connections'),
  ownUserAgent: 'Its own user agent',
  trusted: 'Trusted by its fingerprint',
  newSite: 'New site',
  host: 'Host',
  hostExample: 'example.com or example.com:8080',
  unchanged: 'Unchanged',
  fingerprint: 'Trusted fingerprint',
};
