import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { explainFailedStart, findElectron } from '../../scripts/electron.js';
import { isInstalled } from '../../scripts/setup.js';
import { scratchFolder } from '../support/folders.ts';

test.each([
  ['nothing is installed', undefined, false],
  ['a package is missing', {}, false],
  ['a package is out of date', { 'node_modules/a': { version: '1.0.0' } }, false],
  ["only another system's package is missing", { 'node_modules/a': { version: '2.0.0' } }, true],
])('the install is current when %s: %j, %s', (_title, installed, isCurrent) => {
  const folder = scratchFolder();
  const write = (file: string, packages: object) =>
    writeFileSync(path.join(folder, file), JSON.stringify({ packages }));
  mkdirSync(path.join(folder, 'node_modules'));
  write('package-lock.json', {
    '': { version: '0.1.0' },
    'node_modules/a': { version: '2.0.0' },
    'node_modules/b': { version: '1.0.0', optional: true },
  });
  if (installed) write('node_modules/.package-lock.json', installed);
  expect(isInstalled(folder)).toBe(isCurrent);
});

function withEnvironment(variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test.runIf(process.platform === 'linux')('a missing display is named', () => {
  withEnvironment({ DISPLAY: '', WAYLAND_DISPLAY: '' });
  expect(findElectron).toThrow(/no display/);
});

test('a folder without Electron is named', () => {
  withEnvironment({ DISPLAY: ':0', ELECTRON_OVERRIDE_DIST_PATH: scratchFolder() });
  expect(findElectron).toThrow(/no Electron in .*winch-test/);
});

test.each([
  ['electron: error while loading shared libraries: libnss3.so: cannot open', /needs libnss3\.so/],
  ['ERROR:ozone_platform_x11.cc(245)] Missing X server or $DISPLAY', /no display/],
  ['The SUID sandbox helper binary was found, but is not configured correctly.', /chmod 4755/],
])('a start that fails with "%s" gets advice', (output, advice) => {
  expect(explainFailedStart(output)).toMatch(advice);
});

test('a crash of the app is not blamed on the machine', () => {
  expect(explainFailedStart('TypeError: undefined is not a function')).toBeUndefined();
});
