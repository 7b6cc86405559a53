// ftp: is plain FTP. ftpes: starts TLS with the AUTH command (explicit TLS), and ftps: speaks it from the first byte.
import { limits } from '../../../../src-shared/contract/limits.ts';
import { Dialer } from '../../network/dialer.ts';
import { endpointOf } from '../../network/route.ts';
import { sessionListers, sessionSources, type ServerFactory } from '../session/index.ts';
import { logIn } from './login.ts';

const ftpServer: ServerFactory = (link, access, { systemProxy }) => {
  const usesTls = link.protocol === 'ftps:';
  const endpoint = endpointOf(link, { defaultPort: usesTls ? 990 : 21, usesTls });
  const dialer = new Dialer(access, systemProxy);
  return {
    endpoint,
    maxSessions: limits.connectionsPerServer,
    sendsPastRangeEnd: true,
    logIn: (timeouts) => logIn({ link, endpoint, access, dialer }, timeouts),
  };
};

export const ftpSources = sessionSources(ftpServer);
export const ftpListers = sessionListers(ftpServer);
