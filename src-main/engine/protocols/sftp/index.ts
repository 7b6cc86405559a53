import os from 'node:os';
import { Dialer } from '../../network/dialer.ts';
import { endpointOf } from '../../network/route.ts';
import { sessionListers, sessionSources, type ServerFactory } from '../session/index.ts';
import { readCredentials, type Credentials } from './credentials.ts';
import { logIn } from './login.ts';

/** By default, OpenSSH starts to drop connections when ten of them have not logged in yet. */
const MAX_SESSIONS = 8;

const sftpServer: ServerFactory = (link, access, { pool, systemProxy }) => {
  const endpoint = endpointOf(link, { defaultPort: 22, usesTls: false });
  const dialer = new Dialer(access, systemProxy);
  const home = access.environment.home ?? os.homedir();
  // Read once for the download, because unlocking a key is slow by design.
  let reading: Promise<Credentials> | undefined;
  const credentials = (): Promise<Credentials> => (reading ??= readCredentials(link, access, home));
  return {
    endpoint,
    maxSessions: MAX_SESSIONS,
    sendsPastRangeEnd: false,
    logIn: (timeouts) => logIn({ link, endpoint, access, dialer, pool, home, credentials }, timeouts),
  };
};

export const sftpSources = sessionSources(sftpServer);
export const sftpListers = sessionListers(sftpServer);
