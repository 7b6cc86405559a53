// aria2 identifies a download by a GID of 16 hex digits. Here a GID is the download's base-36 id converted to hex,
// so it needs no lookup table and survives restarts.
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download } from '../../../src-shared/contract/download.ts';

const GID_DIGITS = 16;

/** The lowest digits go first, since clients often show only the start of a GID. */
const reversed = (digits: string): string => [...digits].reverse().join('');

export const gidOf = (id: string): string =>
  reversed(parseInt(id, 36).toString(16).padStart(GID_DIGITS, '0'));

/** A rejection handler for calls about a download that may have been removed in the meantime. */
export function ignoreUnknownId(error: CommandError): undefined {
  if (error.code !== 'unknown-id') throw error;
}

export async function findById(engine: EngineClient, id: string): Promise<Download | undefined> {
  return (await engine.call('lookUp', { ids: [id] }).catch(ignoreUnknownId))?.[0];
}

export async function findByGid(engine: EngineClient, gid: string): Promise<Download> {
  if (gid.length !== GID_DIGITS || !/^[\da-f]+$/i.test(gid)) throw new Error(`Invalid GID ${gid}`);
  const download = await findById(engine, BigInt(`0x${reversed(gid)}`).toString(36));
  if (!download) throw new Error(`GID ${gid} is not found`);
  return download;
}
