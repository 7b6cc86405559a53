// The aria2 methods that read and change options, mapped to Winch's settings and download fields.
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { HashAlgorithm } from '../../../src-shared/contract/download.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import { readRate } from '../../engine/intake/index.ts';
import { requestFrom } from './download-options.ts';
import { findByGid } from './gid.ts';
import { method, options, type Options } from './parameters.ts';
import type { Method } from './rpc.ts';
import { isIn, lists } from './status.ts';
import { refuseUnsupported } from './unsupported-options.ts';

const hashNames: Record<HashAlgorithm, string> = {
  md5: 'md5',
  sha1: 'sha-1',
  sha256: 'sha-256',
  sha512: 'sha-512',
};

/**
 * Global options with no matching Winch setting. As in aria2, they are defaults for new downloads until the server
 * stops.
 */
const SHOWN_DEFAULTS = [
  'referer',
  'user-agent',
  'http-user',
  'ftp-user',
  'max-download-limit',
  'retry-wait',
  'conditional-get',
  'allow-overwrite',
  'auto-file-renaming',
  'bt-tracker',
  'seed-ratio',
  'seed-time',
];
const SECRET_DEFAULTS = ['header', 'http-passwd', 'ftp-passwd'];

/** aria2 writes no limit as 0. */
const rateText = (limit: number | null | undefined): string => String(Math.round(limit ?? 0));

const pick = (given: Options, names: string[]): Options =>
  Object.fromEntries(Object.entries(given).filter(([name]) => names.includes(name)));

/**
 * `requestFrom` parses options only as part of a download, so this passes a placeholder link, which is never
 * fetched.
 */
function parseOptions(given: Options): Omit<DownloadRequest, 'url'> {
  const { url, ...request } = requestFrom(['http://options.invalid/'], given);
  return request;
}

/**
 * Returns only the settings that differ, because a client may send back every option that it read, including those
 * that it may not change.
 */
function changedSettings(given: Options, current: Settings): Partial<Settings> {
  // Both names stand for one setting. Of a client that sends back both, only the one that it changed counts.
  const isUnchanged = (name: string): boolean => given[name] === String(current.connections);
  const unchanged = ['split', 'max-connection-per-server'].filter(isUnchanged);
  const changed = pick(
    given,
    Object.keys(given).filter((name) => !unchanged.includes(name)),
  );
  const { folder, proxy, connections, retries, remoteTime, connectSeconds, silenceSeconds } =
    parseOptions(changed);
  const {
    'max-overall-download-limit': limit,
    'max-overall-upload-limit': uploadLimit,
    'max-concurrent-downloads': atOnce,
  } = given;
  const wanted: Partial<Settings> = {
    folder,
    proxy,
    connections,
    retries,
    remoteTime,
    connectSeconds,
    silenceSeconds,
    ...(limit !== undefined && { limit: readRate(String(limit) || '0') || null }),
    ...(uploadLimit !== undefined && { uploadLimit: readRate(String(uploadLimit) || '0') || null }),
    ...(atOnce !== undefined && { downloadsAtOnce: Number(atOnce) }),
  };
  return Object.fromEntries(
    Object.entries(wanted).filter(
      ([key, value]) => value !== undefined && value !== current[key as keyof Settings],
    ),
  );
}

/** Headers, logins and proxy logins can be set, but are never returned. */
export function optionMethods(engine: EngineClient, defaults: Options): Record<string, Method> {
  async function getOption(gid: string): Promise<Options> {
    const { id, folder, name, limit } = await findByGid(engine, gid);
    const { checksum, maxConnections } = await engine.call('details', { id });
    return {
      dir: folder,
      out: name,
      split: String(maxConnections ?? (await engine.call('getSettings', {})).connections),
      'max-download-limit': rateText(limit),
      ...(checksum && { checksum: `${hashNames[checksum.algorithm]}=${checksum.hex}` }),
    };
  }

  async function changeOption(gid: string, given: Options): Promise<string> {
    const download = await findByGid(engine, gid);
    if (isIn(lists.stopped, download)) throw new Error(`Cannot change option for GID#${gid}`);
    refuseUnsupported(given);
    const {
      connections,
      retries,
      retryWaitSeconds = null,
      connectSeconds,
      silenceSeconds,
      limit = null,
      folder,
      name,
      checksum,
      headers,
      login,
      ...rest
    } = parseOptions(given);
    if (['select-file', 'bt-tracker', 'seed-ratio', 'seed-time'].some((option) => given[option]))
      throw new Error('The files, trackers and seeding of a torrent can be set only when it is added');
    if (rest.proxy) throw new Error('The proxy of a download can be set only when it is added');
    if (Object.values(rest).includes(true))
      throw new Error('What happens to the file can be set only when the download is added');
    const ids = [download.id];
    const amendment = { folder, name, checksum, headers, login };
    if (Object.values(amendment).some(Boolean))
      await engine.call('retry', { ids, ...amendment, paused: download.status.state === 'paused' });
    await engine.call('change', {
      ids,
      connections,
      retries,
      connectSeconds,
      silenceSeconds,
      ...('retry-wait' in given && { retryWaitSeconds }),
      ...('max-download-limit' in given && { limit }),
    });
    return 'OK';
  }

  async function getGlobalOption(): Promise<Options> {
    const settings = await engine.call('getSettings', {});
    const { folder, connections, limit, downloadsAtOnce, proxy } = settings;
    return {
      ...pick(defaults, SHOWN_DEFAULTS),
      ...(proxy && { 'all-proxy': proxy }),
      dir: folder ?? '',
      split: String(connections),
      'max-connection-per-server': String(connections),
      'max-tries': String(settings.retries + 1),
      'connect-timeout': String(settings.connectSeconds),
      timeout: String(settings.silenceSeconds),
      'remote-time': String(settings.remoteTime),
      'max-download-limit': rateText(parseOptions(defaults).limit),
      'max-overall-download-limit': rateText(limit),
      'max-overall-upload-limit': rateText(settings.uploadLimit),
      'max-concurrent-downloads': String(downloadsAtOnce),
    };
  }

  async function changeGlobalOption(given: Options): Promise<string> {
    refuseUnsupported(given);
    await engine.call('setSettings', changedSettings(given, await engine.call('getSettings', {})));
    Object.assign(defaults, pick(given, [...SHOWN_DEFAULTS, ...SECRET_DEFAULTS]));
    return 'OK';
  }

  return {
    getOption: method([v.string()], getOption),
    changeOption: method([v.string(), options], changeOption),
    getGlobalOption: method([], getGlobalOption),
    changeGlobalOption: method([options], changeGlobalOption),
  };
}
