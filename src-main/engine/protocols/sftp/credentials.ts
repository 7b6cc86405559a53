// Gathers the password, the private keys and the agent with which an SFTP download may log in.
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import ssh2, { type AnyAuthMethod, type ParsedKey } from 'ssh2';
import { DownloadError, systemCode } from '../../../../src-shared/contract/download-error.ts';
import type { Access } from '../protocol.ts';
import { loginFor } from '../session/index.ts';

const USUAL_KEYS = ['id_ed25519', 'id_ecdsa', 'id_rsa'];
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';

export interface Credentials {
  user: string;
  /** In the order in which to try them. */
  methods: AnyAuthMethod[];
  /** The file of a key that could not be tried without its passphrase. */
  lockedKey: string | undefined;
}

interface KeyFile {
  file: string;
  /** Undefined if the key is locked, and the login's password is not its passphrase. */
  key: ParsedKey | undefined;
  hasPassphrase: boolean;
}

async function readKey(file: string, passphrase: string): Promise<KeyFile> {
  const unusable = (reason: string): DownloadError =>
    new DownloadError('sign-in-required', `${file} is not a private key that can be used: ${reason}`);
  const text = await fs.readFile(file).catch((error: unknown) => {
    throw unusable(systemCode(error) ?? 'unreadable');
  });
  const key = ssh2.utils.parseKey(text);
  if (!(key instanceof Error)) {
    if (!key.isPrivateKey()) throw unusable('it is a public key');
    return { file, key, hasPassphrase: false };
  }
  if (!/passphrase/i.test(key.message)) throw unusable(key.message);
  const unlocked = passphrase ? ssh2.utils.parseKey(text, passphrase) : key;
  return { file, key: unlocked instanceof Error ? undefined : unlocked, hasPassphrase: true };
}

async function readUsualKeys(home: string, passphrase: string): Promise<KeyFile[]> {
  const reading = USUAL_KEYS.map((name) =>
    readKey(path.join(home, '.ssh', name), passphrase).catch(() => []),
  );
  return (await Promise.all(reading)).flat();
}

function passwordMethods(username: string, password: string): AnyAuthMethod[] {
  return [
    { type: 'password', username, password },
    {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _instructions, _language, prompts, finish) => finish(prompts.map(() => password)),
    },
  ];
}

function agentMethods(username: string, { environment, mayUseLocalLogins }: Access): AnyAuthMethod[] {
  const agent = environment.sshAgent ?? (process.platform === 'win32' ? WINDOWS_AGENT : undefined);
  return agent && mayUseLocalLogins ? [{ type: 'agent', username, agent }] : [];
}

/** The login's password doubles as the passphrase of a locked key. Rejects with a DownloadError. */
export async function readCredentials(link: URL, access: Access, home: string): Promise<Credentials> {
  const { identityFile, mayUseLocalLogins } = access;
  const login = await loginFor(link, access);
  const user = login.user || (mayUseLocalLogins ? os.userInfo().username : '');
  if (!user) throw new DownloadError('sign-in-required', 'an SFTP login needs a user name');

  const { password } = login;
  const chosen = identityFile && mayUseLocalLogins ? [await readKey(identityFile, password)] : [];
  const usual = !identityFile && mayUseLocalLogins ? await readUsualKeys(home, password) : [];
  const keyMethods = (files: KeyFile[]): AnyAuthMethod[] =>
    files.flatMap(({ key }) => (key ? { type: 'publickey', username: user, key } : []));
  // A passphrase must not reach the server, not even a mistyped one for the key that the user chose.
  const isPassphrase =
    chosen.some(({ hasPassphrase }) => hasPassphrase) ||
    usual.some(({ hasPassphrase, key }) => hasPassphrase && key);
  return {
    user,
    // Servers allow only a few attempts, so what the user gave for this download goes first.
    methods: [
      ...keyMethods(chosen),
      ...(password && !isPassphrase ? passwordMethods(user, password) : []),
      ...agentMethods(user, access),
      ...keyMethods(usual),
    ],
    lockedKey: [...chosen, ...usual].find(({ key }) => !key)?.file,
  };
}
