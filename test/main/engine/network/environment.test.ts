import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { downloadsFolder } from '../../../../src-main/engine/files/user-folders.ts';
import { currentEnvironment } from '../../../../src-main/engine/instance/index.ts';
import { scratchFolder } from '../../../support/folders.ts';

const set = (variables: Record<string, string>) =>
  Object.entries(variables).forEach(([name, value]) => vi.stubEnv(name, value));

afterEach(() => void vi.unstubAllEnvs());

test('proxies are read in either letter case, and ALL_PROXY fills the gaps', () => {
  set({
    HTTP_PROXY: '',
    http_proxy: 'http://a',
    https_proxy: '',
    HTTPS_PROXY: '',
    ftp_proxy: '',
    FTP_PROXY: '',
    all_proxy: '',
    ALL_PROXY: 'socks5://b',
    no_proxy: '',
    NO_PROXY: 'c',
  });
  expect(currentEnvironment()).toMatchObject({
    httpProxy: 'http://a',
    httpsProxy: 'socks5://b',
    ftpProxy: 'socks5://b',
    noProxy: 'c',
  });
});

test.each([
  [{ LC_ALL: 'ru_RU.KOI8-R', LC_CTYPE: 'ja_JP', LANG: 'de_DE' }, 'ru-RU'],
  [{ LC_ALL: '', LC_CTYPE: '', LANG: 'de_DE@euro' }, 'de-DE'],
  [
    { LC_ALL: 'C.UTF-8' },
    process.platform === 'linux' ? 'en-US' : new Intl.DateTimeFormat().resolvedOptions().locale,
  ],
])('the locale of %o is %s', (variables, locale) => {
  set(variables);
  expect(currentEnvironment().locale).toBe(locale);
});

test.runIf(process.platform === 'linux')('the Downloads folder has the name that the desktop gave it', () => {
  const home = scratchFolder();
  set({ HOME: home, USERPROFILE: home, XDG_CONFIG_HOME: '' });
  expect(downloadsFolder()).toBe(path.join(home, 'Downloads'));
  mkdirSync(path.join(home, '.config'));
  writeFileSync(
    path.join(home, '.config', 'user-dirs.dirs'),
    '# A comment\nXDG_DOWNLOAD_DIR="$HOME/Téléchargements"\n',
  );
  expect(downloadsFolder()).toBe(path.join(home, 'Téléchargements'));
});
