const DEFAULT_PORTS: Record<string, string> = {
  'http:': '80',
  'https:': '443',
  'ftp:': '21',
  'ftpes:': '21',
  'ftps:': '990',
  'sftp:': '22',
};

/** `nas.local:443`. Unlike `URL.host`, it names the port even where that is the scheme's default. */
export const hostAndPort = (url: URL): string =>
  `${url.hostname.toLowerCase()}:${url.port || DEFAULT_PORTS[url.protocol]}`;
