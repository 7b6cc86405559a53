import { percentBytes } from '../../files/names-charset.ts';
import { loginIn } from '../../network/logins.ts';
import type { Access } from '../protocol.ts';

/** Whether two links name the same server. `URL.origin` cannot tell, because it is "null" for sftp and ftps links. */
const isSameServer = (a: URL, b: URL): boolean => a.protocol === b.protocol && a.host === b.host;

/** The link's path with its escapes decoded. It stays in bytes, because a server's names need not be UTF-8. */
export const pathBytes = (link: URL): Buffer => percentBytes(link.pathname);

/** The link of the entry called `name` in `folder`. A subfolder's link ends with a slash. */
export function entryUrl(folder: URL, name: Buffer, isFolder: boolean): URL {
  const escaped = name
    .toString('latin1')
    .replace(
      /[^\w.~!$&'()+,=@-]/g,
      (byte) => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`,
    );
  const url = new URL(folder);
  url.pathname = `${folder.pathname.replace(/\/$/, '')}/${escaped}${isFolder ? '/' : ''}`;
  return url;
}

/**
 * Equal for two downloads only if they would log in alike. So a download never gets a session that was opened with a
 * password, a key or a trusted fingerprint that it does not have itself.
 */
export function sessionKey(link: URL, access: Access): string {
  const { login, trust } = access.hostSettings(link);
  return JSON.stringify([
    link.protocol,
    [loginIn(link), givenLogin(link, access), login, access.identityFile, access.mayUseLocalLogins],
    [trust, access.trust, access.clientCertificate],
    [access.proxy, access.environment],
  ]);
}

/** The download's own login, which belongs to the server of its first link and never goes to a mirror. */
export function givenLogin(link: URL, { urls: [main], login }: Access): Access['login'] {
  return main !== undefined && isSameServer(new URL(main), link) ? login : null;
}
