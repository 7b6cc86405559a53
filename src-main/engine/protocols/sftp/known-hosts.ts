// Checks an SSH server's host key against OpenSSH's known_hosts files, whose format is in sshd(8). It never writes them.
import { createHash, createHmac } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { ServerHostKeyAlgorithm } from 'ssh2';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Endpoint } from '../../network/route.ts';

const SYSTEM_FOLDER =
  process.platform === 'win32'
    ? path.join(process.env['ProgramData'] ?? 'C:\\ProgramData', 'ssh')
    : '/etc/ssh';

/** In OpenSSH's order of preference. */
const ALGORITHMS: ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];

interface KnownKey {
  /** `@revoked`, `@cert-authority` or empty. */
  marker: string;
  hosts: string;
  type: string;
  key: Buffer;
}

function parseKnownHosts(text: string): KnownKey[] {
  return text.split('\n').flatMap((line) => {
    const fields = line.trim().split(/\s+/);
    const [marker = '', hosts = '', type = '', key] = fields[0]?.startsWith('@') ? fields : ['', ...fields];
    return key && !hosts.startsWith('#') ? { marker, hosts, type, key: Buffer.from(key, 'base64') } : [];
  });
}

function matchesPattern(pattern: string, name: string): boolean {
  const source = pattern
    .replace(/[^\w*?]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 'i').test(name);
}

/** `hosts` is one hashed name, or a list of patterns in which one that starts with `!` excludes its matches. */
function matchesHost(hosts: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(hosts) ?? [];
  if (salt) return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  const matching = hosts.split(',').filter((pattern) => matchesPattern(pattern.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/** As `ssh-keygen -l` prints it. */
const fingerprintOf = (key: Buffer): string =>
  `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;

/** What the known_hosts files say about one server. */
export class KnownHost {
  readonly #label: string;
  readonly #keys: KnownKey[];
  /** Listed for the host without a port. Like OpenSSH, Winch accepts them on a port that has no keys of its own. */
  readonly #portlessKeys: KnownKey[];
  readonly #revoked: KnownKey[];

  constructor(knownHosts: string, { host, port, label }: Endpoint) {
    const all = parseKnownHosts(knownHosts);
    const listedAs = (name: string): KnownKey[] =>
      all.filter(({ hosts }) => matchesHost(hosts, name.toLowerCase()));
    const portless = listedAs(host);
    const own = port === 22 ? portless : listedAs(`[${host}]:${port}`);
    this.#label = label;
    this.#keys = own.filter(({ marker }) => marker === '');
    this.#portlessKeys = portless.filter(({ marker }) => marker === '');
    this.#revoked = [...own, ...portless].filter(({ marker }) => marker === '@revoked');
  }

  static async read(home: string, endpoint: Endpoint): Promise<KnownHost> {
    const files = ['known_hosts', 'known_hosts2'].flatMap((name) => [
      path.join(home, '.ssh', name),
      path.join(SYSTEM_FOLDER, `ssh_${name}`),
    ]);
    const texts = await Promise.all(files.map((file) => fs.readFile(file, 'utf8').catch(() => '')));
    return new KnownHost(texts.join('\n'), endpoint);
  }

  get #acceptedKeys(): KnownKey[] {
    return this.#keys.length > 0 ? this.#keys : this.#portlessKeys;
  }

  /** A server has keys of several types, and shows the first that the client asks for. So the known types go first. */
  get algorithms(): ServerHostKeyAlgorithm[] {
    const isKnown = (algorithm: string): boolean =>
      this.#acceptedKeys.some(({ type }) => type === algorithm.replace(/^rsa-.*/, 'ssh-rsa'));
    return [...ALGORITHMS.filter(isKnown), ...ALGORITHMS.filter((algorithm) => !isKnown(algorithm))];
  }

  /** Why the key must be refused, if it must. `trusted` has the fingerprints that the user accepts besides. */
  refusalOf(key: Buffer, trusted: readonly (string | null)[]): DownloadError | undefined {
    const fingerprint = fingerprintOf(key);
    const isAmong = (known: KnownKey[]): boolean => known.some((each) => each.key.equals(key));
    if (isAmong(this.#revoked)) {
      return new DownloadError('refused', `the host key ${fingerprint} of ${this.#label} is revoked`);
    }
    if (isAmong(this.#acceptedKeys) || trusted.includes(fingerprint)) return undefined;
    const code = this.#keys.length > 0 ? 'changed-host-key' : 'unknown-host-key';
    return new DownloadError(code, `${this.#label} has ${fingerprint}`);
  }
}
