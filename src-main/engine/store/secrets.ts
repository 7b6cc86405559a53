// Takes what is secret out of a request, and puts it back for the downloader.
import type { Cookie, DownloadRequest, Header, Login } from '../../../src-shared/contract/request.ts';
import type { Entry } from './entry.ts';

export interface Secrets {
  headers?: Header[] | undefined;
  login?: Login | undefined;
  cookies?: Cookie[] | undefined;
  proxy?: string | undefined;
  /** The `user:password@` of the link and of each mirror, or an empty string. */
  linkLogins?: string[] | undefined;
}

export type Sources = Pick<DownloadRequest, 'url' | 'mirrors'> & Omit<Secrets, 'linkLogins'>;

/** In a normalised link, an @ before the path can only end a login. */
const LOGIN = /^(\w+:\/\/)([^/?#]*@)/;

/** Headers that say who the client is, and let nobody in. */
const HARMLESS_HEADERS = /^(user-agent|referer|accept(-language)?)$/i;

export const withoutLogin = (link: string): string => link.replace(LOGIN, '$1');

const ifAny = <Item>(items: Item[] | undefined): Item[] | undefined => (items?.length ? items : undefined);

export function splitSecrets(sources: Sources): { url: string; mirrors: string[]; secrets: Secrets | null } {
  const { url, mirrors = [], login, proxy } = sources;
  const linkLogins = [url, ...mirrors].map((link) => LOGIN.exec(link)?.[2] ?? '');
  const secrets: Secrets = {
    headers: ifAny(sources.headers),
    cookies: ifAny(sources.cookies),
    login,
    proxy,
    linkLogins: linkLogins.some(Boolean) ? linkLogins : undefined,
  };
  return {
    url: withoutLogin(url),
    mirrors: mirrors.map(withoutLogin),
    secrets: Object.values(secrets).some(Boolean) ? secrets : null,
  };
}

export function mergeSecrets(entry: Pick<Entry, 'url' | 'mirrors'>, secrets: Secrets | null): Sources {
  const { linkLogins, ...rest } = secrets ?? {};
  const withLogin = (link: string, index: number): string =>
    link.replace('://', () => `://${linkLogins?.[index] ?? ''}`);
  return {
    ...rest,
    url: withLogin(entry.url, 0),
    mirrors: entry.mirrors.map((link, at) => withLogin(link, at + 1)),
  };
}

/** What let the old link in stays with its origin. Cookies carry their own scope. */
export function withLink(sources: Sources, url: string): Sources {
  const [from, to] = [new URL(sources.url), new URL(url)];
  const sameOrigin = from.origin === to.origin || (from.host === to.host && to.protocol === 'https:');
  if (!sameOrigin) {
    const headers = sources.headers?.filter(([name]) => HARMLESS_HEADERS.test(name));
    return { ...sources, url, headers, login: undefined };
  }
  if (!to.username && !to.password) Object.assign(to, { username: from.username, password: from.password });
  return { ...sources, url: to.href };
}
