import type { Login } from '../../../src-shared/contract/request.ts';
import { percentBytes } from '../files/names-charset.ts';

/** The user name and password in a URL, with their percent escapes decoded. */
export function loginIn({ username, password }: URL): Login | undefined {
  if (!username && !password) return undefined;
  return { user: percentBytes(username).toString(), password: percentBytes(password).toString() };
}

export function urlWithoutLogin(url: URL): URL {
  if (!url.username && !url.password) return url;
  const copy = new URL(url);
  copy.username = '';
  copy.password = '';
  return copy;
}

/** The value of an Authorization or Proxy-Authorization header. */
export function basicAuthorization({ user, password }: Login): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}
