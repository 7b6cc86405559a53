// Finds a host's login in the user's .netrc file, which curl, wget and ftp also read.
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { Environment, Login } from '../../../src-shared/contract/request.ts';

interface NetrcEntry extends Login {
  /** Null for the `default` entry. */
  machine: string | null;
}

/** A macro's definition runs to the next empty line, and may hold any word. */
const MACRO = /^[ \t]*macdef[ \t].*(?:\n[ \t]*\S.*)*/gm;
const COMMENT_LINE = /^[ \t]*#.*/gm;
const TOKEN = /"((?:\\.|[^"\\])*)"|\S+/g;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

function tokensOf(text: string): string[] {
  const entries = text.replaceAll('\r\n', '\n').replace(MACRO, '').replace(COMMENT_LINE, '');
  return [...entries.matchAll(TOKEN)].map(
    ([bare, quoted]) => quoted?.replace(/\\(.)/g, (_, letter: string) => ESCAPES[letter] ?? letter) ?? bare,
  );
}

function parseNetrc(text: string): NetrcEntry[] {
  const entries: NetrcEntry[] = [];
  const tokens = tokensOf(text).values();
  const nextValue = (): string => tokens.next().value ?? '';
  for (const keyword of tokens) {
    const entry = entries.at(-1);
    if (keyword === 'machine') entries.push({ machine: nextValue().toLowerCase(), user: '', password: '' });
    else if (keyword === 'default') entries.push({ machine: null, user: '', password: '' });
    else if (keyword === 'login' && entry) entry.user = nextValue();
    else if (keyword === 'password' && entry) entry.password = nextValue();
    else if (keyword === 'account') nextValue();
  }
  return entries;
}

/** Empty if there is no file that can be read. On Windows, its usual name is `_netrc`. */
async function readNetrc(home: string): Promise<string> {
  const files = ['.netrc', '_netrc'].map((name) => path.join(home, name));
  for (const file of files) {
    const text = await fs.readFile(file, 'utf8').catch(() => undefined);
    if (text !== undefined) return text;
  }
  return '';
}

/**
 * The first login for `hostname`, or with `user`, the first for that user. Call it only once the host has asked for a
 * login. The `default` entry is never used, since any server could then collect its password.
 */
export async function netrcLogin(
  access: { mayUseLocalLogins: boolean; environment: Environment },
  hostname: string,
  user?: string,
): Promise<Login | undefined> {
  if (!access.mayUseLocalLogins) return undefined;
  const host = hostname.toLowerCase().replace(/^\[|\]$/g, '');
  const entries = parseNetrc(await readNetrc(access.environment.home ?? os.homedir()));
  const entry = entries.find((each) => each.machine === host && (!user || each.user === user));
  return entry && { user: entry.user, password: entry.password };
}
