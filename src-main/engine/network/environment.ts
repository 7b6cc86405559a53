// Reads the environment variables that affect a download: proxies, extra certificates, logins and the locale.
import os from 'node:os';
import path from 'node:path';
import type { Environment } from '../../../src-shared/contract/request.ts';

/** As in curl, the lower-case spelling of a proxy variable wins. */
const variable = (name: string): string | undefined =>
  process.env[name.toLowerCase()] || process.env[name] || undefined;

/** The user's locale as a language tag: `ru_RU.KOI8-R` gives `ru-RU`. The locales `C` and `POSIX` name no language. */
function locale(): string {
  const posix = process.env.LC_ALL || process.env.LC_CTYPE || process.env.LANG || '';
  const tag = /^[a-z]{2,3}(_[A-Z]{2})?(?=$|[.@])/.exec(posix)?.[0].replace('_', '-');
  if (tag) return tag;
  // Intl is slow to start, and on Linux it knows no more than these variables say.
  return process.platform === 'linux' ? 'en-US' : new Intl.DateTimeFormat().resolvedOptions().locale;
}

export function currentEnvironment(): Environment {
  const certificates = process.env.NODE_EXTRA_CA_CERTS;
  return {
    httpProxy: variable('HTTP_PROXY') ?? variable('ALL_PROXY'),
    httpsProxy: variable('HTTPS_PROXY') ?? variable('ALL_PROXY'),
    ftpProxy: variable('FTP_PROXY') ?? variable('ALL_PROXY'),
    noProxy: variable('NO_PROXY'),
    extraCertificatesFile: certificates ? path.resolve(certificates) : undefined,
    locale: locale(),
    home: os.homedir(),
    sshAgent: process.env.SSH_AUTH_SOCK || undefined,
  };
}
