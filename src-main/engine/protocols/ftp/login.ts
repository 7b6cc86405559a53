// Connects to an FTP server, starts TLS if the link asks for it, and logs in.
import type { Socket } from 'node:net';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Login } from '../../../../src-shared/contract/request.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { Timeouts } from '../lister.ts';
import type { Access } from '../protocol.ts';
import { loginFor } from '../session/index.ts';
import { ControlConnection } from './control.ts';
import { DataConnector } from './data.ts';
import { describeReply, errorFor, isPreliminary, isSuccess, type Reply } from './replies.ts';
import { FtpSession } from './session.ts';
import type { FtpTarget } from './target.ts';

/** By custom the password is an e-mail address, and some servers check for the @. */
const ANONYMOUS: Login = { user: 'anonymous', password: 'anonymous@' };

const toCommandBytes = (text: string): string => Buffer.from(text).toString('latin1');

function expectSuccess(reply: Reply): void {
  if (!isSuccess(reply)) throw errorFor(reply);
}

/** A link that asks for TLS never falls back to plain FTP. */
function expectTls(reply: Reply): void {
  if (isSuccess(reply)) return;
  const error = errorFor(reply);
  if (error.code === 'server-busy') throw error;
  throw new DownloadError('refused', `no secure connection with TLS: ${describeReply(reply)}`);
}

async function readGreeting(control: ControlConnection): Promise<void> {
  const reply = await control.nextReply();
  expectSuccess(isPreliminary(reply) ? await control.nextReply() : reply);
}

async function sendLogin(control: ControlConnection, { user, password }: Login): Promise<void> {
  let reply = await control.send(`USER ${toCommandBytes(user)}`);
  if (reply.code === 331) reply = await control.send(`PASS ${toCommandBytes(password)}`);
  if (isSuccess(reply)) return;
  const { code, detail } = errorFor(reply);
  if (code === 'server-busy' || code === 'server-error') throw new DownloadError(code, detail);
  const wantsTls = /\b(?:TLS|SSL)\b|encrypt/i.test(reply.text) && !control.tlsSession;
  if (wantsTls) throw new DownloadError('refused', `it needs TLS, so use an ftpes:// link: ${detail}`);
  throw new DownloadError('sign-in-required', `the login was not accepted: ${detail}`);
}

async function chooseLogin(link: URL, access: Access): Promise<Login> {
  const { user, password } = await loginFor(link, access);
  const isAnonymous = ['', 'anonymous', 'ftp'].includes(user);
  return isAnonymous
    ? { user: user || ANONYMOUS.user, password: password || ANONYMOUS.password }
    : { user, password };
}

export function logIn(target: FtpTarget, timeouts: Timeouts): Task<FtpSession> {
  const { link, endpoint, usesTls, access, dialer } = target;
  const dialOptions = { link, endpoint, connectMs: timeouts.connectMs };
  return Task.from(async (signal) => {
    const connections: ControlConnection[] = [];
    let connecting: Task<Socket> | undefined;
    const abandon = (): void => {
      connecting?.cancel();
      for (const connection of connections) connection.socket.destroy();
    };
    const adopt = async (task: Task<Socket>): Promise<ControlConnection> => {
      connecting = task;
      const control = new ControlConnection(await task, endpoint.label, timeouts.silenceMs);
      connections.push(control);
      signal.throwIfAborted();
      return control;
    };
    signal.addEventListener('abort', abandon);
    try {
      let control = await adopt(dialer.connect(dialOptions));
      const address = control.socket.remoteAddress ?? endpoint.host;
      await readGreeting(control);
      if (link.protocol === 'ftpes:') {
        expectTls(await control.send('AUTH TLS'));
        control = await adopt(dialer.startTls(control.detach(), dialOptions));
      }
      await sendLogin(control, await chooseLogin(link, access));
      if (usesTls) {
        await control.send('PBSZ 0');
        expectTls(await control.send('PROT P'));
      }
      expectSuccess(await control.send('TYPE I'));
      return new FtpSession(control, new DataConnector(control, target, address), target);
    } catch (error) {
      abandon();
      throw error;
    }
  });
}
