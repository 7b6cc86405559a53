import type { Login } from '../../../../src-shared/contract/request.ts';
import { loginIn } from '../../network/logins.ts';
import { netrcLogin } from '../../network/netrc.ts';
import type { Access } from '../protocol.ts';
import { givenLogin } from './links.ts';

/**
 * The login for a link: the download's own, else the link's, else the host's saved one, else the one in `.netrc`.
 * Where the first two give only a user name, the last two may supply that user's password. Either part may be empty.
 */
export async function loginFor(link: URL, access: Access): Promise<Login> {
  const given = givenLogin(link, access);
  const inLink = loginIn(link);
  const user = given?.user || inLink?.user || '';
  const password = given?.password || (inLink?.user === user ? inLink.password : '');
  if (user && password) return { user, password };

  const saved = access.hostSettings(link).login;
  const stored =
    saved && (!user || saved.user === user) ? saved : await netrcLogin(access, link.hostname, user);
  return { user: user || stored?.user || '', password: password || stored?.password || '' };
}
