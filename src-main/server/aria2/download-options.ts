// Turns the options of a JSON-RPC call into a download request. A list in aria2's format shares the basic options (see
// `aria2Request`); those that are added here can come only from a client, never from a pasted list.
import { limits } from '../../../src-shared/contract/limits.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { aria2Request } from '../../engine/intake/index.ts';
import type { Options } from './parameters.ts';

/** The most that Winch allows. It stands in for aria2's unlimited tries. */
const MAX_RETRIES = 1000;

export const textOf = (given: Options, name: string): string => String(given[name] ?? '').trim();

function numberOption(given: Options, name: string): number | undefined {
  const text = textOf(given, name);
  if (text === '') return undefined;
  if (!/^\d+$/.test(text)) throw new Error(`The option ${name} must be a whole number`);
  return Number(text);
}

function switchOption(given: Options, name: string): boolean | undefined {
  const text = textOf(given, name);
  if (text === '') return undefined;
  if (text !== 'true' && text !== 'false') throw new Error(`The option ${name} must be true or false`);
  return text === 'true';
}

/** aria2 counts the first attempt as a try, and takes 0 for no limit. */
function retriesOf(given: Options): number | undefined {
  const tries = numberOption(given, 'max-tries');
  if (tries === undefined) return undefined;
  return tries === 0 ? MAX_RETRIES : Math.min(tries - 1, MAX_RETRIES);
}

/** `split` and `max-connection-per-server` are both upper limits, so the lower one holds. */
function connectionsOf(given: Options, split: number | undefined): number | undefined {
  const perServer = numberOption(given, 'max-connection-per-server');
  if (perServer === undefined) return split;
  return Math.min(perServer, split ?? limits.connectionsPerServer);
}

/** Puts the proxy for the link's scheme, with its login, under the name that `aria2Request` reads. */
function forScheme(uri: string, given: Options): Options {
  const scheme = /^\s*(https?):/i.exec(uri)?.[1]?.toLowerCase() ?? 'ftp';
  const options = { ...given };
  const proxy = textOf(given, `${scheme}-proxy`) || textOf(given, 'all-proxy');
  const proxyUser = textOf(given, 'all-proxy-user');
  const proxyLogin =
    proxyUser && `${encodeURIComponent(proxyUser)}:${encodeURIComponent(textOf(given, 'all-proxy-passwd'))}@`;
  if (proxy)
    options['all-proxy'] = proxy.replace(/^(\w+:\/\/)?/, (start) => (start || 'http://') + proxyLogin);
  return options;
}

export function requestFrom(uris: string[], given: Options): DownloadRequest {
  const request = aria2Request(uris, forScheme(uris[0] ?? '', given));
  const mayRename = switchOption(given, 'auto-file-renaming') !== false;
  const extras: Partial<DownloadRequest> = {
    connections: connectionsOf(given, request.connections),
    retries: retriesOf(given),
    // With 0, aria2's default, the backoff applies.
    retryWaitSeconds: numberOption(given, 'retry-wait') || undefined,
    connectSeconds: numberOption(given, 'connect-timeout'),
    silenceSeconds: numberOption(given, 'timeout'),
    remoteTime: switchOption(given, 'remote-time'),
    conditionalGet: switchOption(given, 'conditional-get'),
    allowOverwrite: switchOption(given, 'allow-overwrite'),
    exactName: mayRename ? undefined : true,
  };
  return {
    ...request,
    ...Object.fromEntries(Object.entries(extras).filter(([, value]) => value !== undefined)),
  };
}
