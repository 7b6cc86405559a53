// Connects to an SSH server, checks its host key, logs in and starts the SFTP subsystem.
import type { Socket } from 'node:net';
import ssh2, { type AnyAuthMethod, type AuthenticationType, type ClientErrorExtensions } from 'ssh2';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { removeItem } from '../../../../src-shared/remove-item.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import type { Dialer } from '../../network/dialer.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import type { Endpoint } from '../../network/route.ts';
import type { Timeouts } from '../lister.ts';
import type { Access } from '../protocol.ts';
import { SftpChannel } from './channel.ts';
import type { Credentials } from './credentials.ts';
import { KnownHost } from './known-hosts.ts';
import { SftpSession } from './session.ts';

interface SshTarget {
  link: URL;
  endpoint: Endpoint;
  access: Access;
  dialer: Dialer;
  pool: ConnectionPool;
  /** The user's home folder on this machine. */
  home: string;
  credentials(): Promise<Credentials>;
}

/** Offers each of the user's methods once, as far as the server allows it. */
class Authentication {
  readonly #credentials: Credentials;
  readonly #untried: AnyAuthMethod[];
  /** Null until the server has said which methods it allows. */
  #allowed: AuthenticationType[] | null = null;

  constructor(credentials: Credentials) {
    this.#credentials = credentials;
    this.#untried = [...credentials.methods];
  }

  next(allowed: AuthenticationType[] | null): AnyAuthMethod | false {
    this.#allowed = allowed ?? this.#allowed;
    const method = this.#untried.find(({ type }) => {
      const name = type === 'agent' ? 'publickey' : type;
      return this.#allowed?.includes(name) ?? true;
    });
    const isKey = method?.type === 'publickey';
    // The method "none" makes the server say what it allows. Only a key is offered before that is known.
    if (!this.#allowed && !isKey) return { type: 'none', username: this.#credentials.user };
    if (!method) return false;
    removeItem(this.#untried, method);
    return method;
  }

  failure(hasChosenKey: boolean): DownloadError {
    const { user, lockedKey } = this.#credentials;
    const takesPassword = this.#allowed?.some(
      (name) => name === 'password' || name === 'keyboard-interactive',
    );
    if (lockedKey && (hasChosenKey || !takesPassword))
      return new DownloadError('passphrase-required', lockedKey);
    return new DownloadError('sign-in-required', `no password or key was accepted for the login ${user}`);
  }
}

function handshakeError(error: Error & ClientErrorExtensions, host: string): DownloadError {
  if (/too many (?:connections|sessions|users)|maximum/i.test(error.message)) {
    return new DownloadError('server-busy', error.message);
  }
  if (error.level === 'handshake')
    return new DownloadError('refused', `no secure connection: ${error.message}`);
  return asNetworkError(error, host, 'reading');
}

function startSession(
  socket: Socket,
  { link, endpoint, access, pool }: SshTarget,
  knownHost: KnownHost,
  credentials: Credentials,
): Task<SftpSession> {
  return new Task(({ resolve, reject, onCancel }) => {
    const client = new ssh2.Client();
    const authentication = new Authentication(credentials);
    const trusted = [...access.trust, access.hostSettings(link).trust];
    const fail = (error: DownloadError): void => {
      reject(error);
      socket.destroy();
    };
    onCancel(() => socket.destroy());
    pool.watchForStall(socket);
    client.on('close', () => fail(asNetworkError(undefined, endpoint.label, 'reading')));
    client.on('error', (error) => {
      // After an agent that cannot be reached, the library goes on to the next method.
      if (error.level === 'agent') return;
      const isRejected = error.level === 'client-authentication' || /authentication/i.test(error.message);
      fail(
        isRejected
          ? authentication.failure(access.identityFile !== null)
          : handshakeError(error, endpoint.label),
      );
    });
    client.on('ready', () => {
      client.sftp((error, sftp) => {
        if (!error) resolve(new SftpSession(new SftpChannel(client, sftp, socket, endpoint.label)));
        else if (socket.readable) fail(new DownloadError('refused', 'the SSH server does not offer SFTP'));
      });
    });
    client.connect({
      sock: socket,
      username: credentials.user,
      // The caller has a timeout of its own.
      readyTimeout: 0,
      algorithms: { serverHostKey: knownHost.algorithms },
      hostVerifier(key: Buffer) {
        const refusal = knownHost.refusalOf(key, trusted);
        if (refusal) fail(refusal);
        return !refusal;
      },
      authHandler: (allowed) => authentication.next(allowed),
    });
  });
}

export function logIn(target: SshTarget, { connectMs, silenceMs }: Timeouts): Task<SftpSession> {
  const { link, endpoint, dialer, home } = target;
  return Task.from(Promise.all([KnownHost.read(home, endpoint), target.credentials()]))
    .then(([knownHost, credentials]) =>
      dialer
        .connect({ link, endpoint, connectMs })
        .then((socket) => startSession(socket, target, knownHost, credentials).timeout(silenceMs)),
    )
    .mapError((error) => asNetworkError(error, endpoint.label, 'connecting'));
}
