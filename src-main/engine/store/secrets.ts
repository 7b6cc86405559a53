// Separates a request's secrets (headers, cookies and logins) from its URLs for storage, and merges them back.
import type {
  ClientCertificate,
  Cookie,
  DownloadRequest,
  Header,
  Login,
} from '../../../src-shared/contract/request.ts';
import type { Entry } from './entry.ts';

export interface Secrets {
  headers?: Header[] | undefined;
  login?: Login | undefined;
  cookies?: Cookie[] | undefined;
  proxy?: string | undefined;
  body?: string | undefined;
  trust?: string[] | undefined;
  clientCertificate?: ClientCertificate | undefined;
  identityFile?: string | undefined;
  /** The `user:password@` of the link and of each mirror, or an empty string. */
  linkLogins?: string[] | undefined;
}

/** A download's URL and mirrors, with everything needed to access them. */
export type Sources = Pick<DownloadRequest, 'url' | 'mirrors'> & Omit<Secrets, 'linkLogins'>;

/** In a normalised link, an @ before the path can only end a login. */
const LOGIN = /^(\w+:\/\/)([^/?#]*@)/;

/** Headers that describe the client but carry no credentials. */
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
    body: sources.body,
    trust: ifAny(sources.trust),
    clientCertificate: sources.clientCertificate,
    identityFile: sources.identityFile,
    linkLogins: linkLogins.some(Boolean) ? linkLogins : undefined,
  };
  return {
    url: withoutLogin(url),
    mirrors: mirrors.map(withoutLogin),
    secrets: Object.values(secrets).some((secret) => secret !== undefined) ? secrets : null,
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

/**
 * Replaces the URL. Logins and headers that may be credentials are kept only for the same origin, or its upgrade to
 * HTTPS. Cookies are always kept, since each has its own domain. A POST body belongs to the old URL, and is dropped.
 */
export function withLink(sources: Sources, url: string): Sources {
  const from = new URL(sources.url);
  const to = new URL(url);
  // `URL.origin` is "null" for sftp and ftps links, so the parts are compared.
  const isUpgrade = from.protocol === 'http:' && to.protocol === 'https:';
  const sameOrigin = from.host === to.host && (from.protocol === to.protocol || isUpgrade);
  if (!sameOrigin) {
    const headers = sources.headers?.filter(([name]) => HARMLESS_HEADERS.test(name));
    return { ...sources, url, headers, login: undefined, body: undefined, clientCertificate: undefined };
  }
  if (!to.username && !to.password) {
    to.username = from.username;
    to.password = from.password;
  }
  return { ...sources, url: to.href, body: undefined };
}
