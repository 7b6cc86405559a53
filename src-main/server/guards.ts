// Access checks. The Host check stops DNS rebinding, and the Origin check stops requests from other web pages.
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP, isIPv4 } from 'node:net';
import { HttpError } from './route.ts';

const SECRET_BYTES = 24;

/**
 * Domain suffixes that nobody can register publicly: those reserved for private networks, and those that routers
 * assign.
 */
const PRIVATE_SUFFIX = /\.(local|localdomain|lan|home|home\.arpa|internal|fritz\.box)$/;

export interface HostPolicy {
  /** What the server listens on. */
  host: string;
  /** Further names by which it is reached, such as a reverse proxy's. */
  allowedHosts: readonly string[];
}

export const newSecret = (): string => randomBytes(SECRET_BYTES).toString('hex');

export const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Compares digests, so that the time taken tells nothing of the secret, not even its length. */
export const matchesSecret = (offered: string | null | undefined, secret: string): boolean =>
  typeof offered === 'string' && timingSafeEqual(digest(offered), digest(secret));

export const bearerOf = ({ authorization }: IncomingHttpHeaders): string | undefined =>
  /^Bearer +(.+)$/i.exec(authorization ?? '')?.[1];

export const isLoopback = (name: string): boolean =>
  isIPv4(name) ? name.startsWith('127.') : name === '::1' || /(^|\.)localhost$/.test(name);

/** The name or address in a Host header, without its port and brackets. */
function nameIn(host: string): string | undefined {
  const match = /^(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?$/.exec(host.toLowerCase());
  return match?.[1] ?? match?.[2];
}

function isAllowedHost(name: string, { host, allowedHosts }: HostPolicy): boolean {
  if (isLoopback(name) || [host, ...allowedHosts].some((known) => known.toLowerCase() === name)) return true;
  return !isLoopback(host) && (isIP(name) !== 0 || !name.includes('.') || PRIVATE_SUFFIX.test(name));
}

export function checkHost({ host = '' }: IncomingHttpHeaders, site: HostPolicy): void {
  const name = nameIn(host);
  if (name === undefined || !isAllowedHost(name, site))
    throw new HttpError(
      403,
      'Winch does not answer to this host name. Allow it with: winch serve --allow-host NAME',
    );
}

/** A browser sends Origin with whatever could change anything. Scripts send none. */
export function checkSameOrigin({ origin, host = '' }: IncomingHttpHeaders): void {
  const allowedOrigins = [undefined, `http://${host.toLowerCase()}`, `https://${host.toLowerCase()}`];
  if (!allowedOrigins.includes(origin)) throw new HttpError(403, 'Requests from other web pages are refused');
}

export function checkExtensionOrigin({ origin = '' }: IncomingHttpHeaders): void {
  if (!/^(chrome|moz)-extension:\/\/[\w-]+$/.test(origin))
    throw new HttpError(403, 'Only a browser extension may call this');
}
