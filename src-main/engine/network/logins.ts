import type { Login } from '../../../src-shared/contract/request.ts';
import { percentBytes } from '../files/names-charset.ts';

export function loginIn({ username, password }: URL): Login | undefined {
  if (!username && !password) return undefined;
  return { user: percentBytes(username).toString(), password: percentBytes(password).toString() };
}

export function urlWithoutLogin(url: URL): URL {
  return url.username || url.password ? Object.assign(new URL(url), { username: '', password: '' }) : url;
}

export function basicAuthorization({ user, password }: Login): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}
