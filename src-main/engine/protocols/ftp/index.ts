// ftp: is plain FTP. ftpes: starts TLS with the AUTH command (explicit TLS), and ftps: speaks it from the first byte.
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Dialer } from '../../network/dialer.ts';
import { endpointOf } from '../../network/route.ts';
import { sessionListers, sessionSources, type ServerFactory } from '../session/index.ts';
import { logIn } from './login.ts';
import type { FtpTarget } from './target.ts';

const ftpServer: ServerFactory = (link, access, { pool, systemProxy }) => {
  const isImplicit = link.protocol === 'ftps:';
  const endpoint = endpointOf(link, { defaultPort: isImplicit ? 990 : 21, usesTls: isImplicit });
  const target: FtpTarget = {
    link,
    endpoint,
    usesTls: link.protocol !== 'ftp:',
    access,
    dialer: new Dialer(access, systemProxy),
    pool,
    passiveCommands: ['EPSV', 'PASV'],
  };
  return {
    endpoint,
    maxSessions: limits.connectionsPerServer,
    sendsPastRangeEnd: true,
    logIn: (timeouts) => logIn(target, timeouts),
  };
};

export const ftpSources = sessionSources(ftpServer);
export const ftpListers = sessionListers(ftpServer);
