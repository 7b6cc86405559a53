import type { ConnectionPool } from '../../network/connection-pool.ts';
import type { Dialer } from '../../network/dialer.ts';
import type { Endpoint } from '../../network/route.ts';
import type { Access } from '../protocol.ts';

type PassiveCommand = 'EPSV' | 'PASV';

/** The FTP server of one link, and how one download reaches it. */
export interface FtpTarget {
  link: URL;
  endpoint: Endpoint;
  /** Whether the link asks for TLS, which then protects the data connections too. */
  usesTls: boolean;
  access: Access;
  dialer: Dialer;
  pool: ConnectionPool;
  /** In the order in which to try them. It changes when the first one fails. */
  passiveCommands: [PassiveCommand, PassiveCommand];
}
