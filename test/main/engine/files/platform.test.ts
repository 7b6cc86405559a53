import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { filePlatform, illegalNameIn, whenNotBusy } from '../../../../src-main/engine/files/platform.ts';
import { downloadsFolderIn } from '../../../../src-main/engine/files/windows-downloads-folder.ts';
import { scratchFolder } from '../../../support/folders.ts';

it('marks a file as coming from the internet on Windows', async () => {
  const file = path.join(scratchFolder(), 'setup.exe');
  await filePlatform('win32').markFromInternet(file);
  expect(readFileSync(`${file}:Zone.Identifier`, 'utf8')).toBe('[ZoneTransfer]\r\nZoneId=3\r\n');
});

it('quarantines a file on macOS, with its path as one argument', async () => {
  const run = vi.fn();
  await filePlatform('darwin', run).markFromInternet('/a b; c.app');
  const value = expect.stringMatching(/^0081;[0-9a-f]{8};Winch;$/);
  expect(run).toHaveBeenCalledWith('/usr/bin/xattr', ['-w', 'com.apple.quarantine', value, '/a b; c.app']);
});

it('waits for a virus scanner on Windows only', async () => {
  const busyOnce = () =>
    vi
      .fn()
      .mockRejectedValueOnce(Object.assign(new Error(), { code: 'EBUSY' }))
      .mockResolvedValue('done');
  expect(await whenNotBusy(busyOnce(), filePlatform('win32'))).toBe('done');
  await expect(whenNotBusy(busyOnce(), filePlatform('linux'))).rejects.toMatchObject({ code: 'EBUSY' });
});

it('sets and clears the sparse flag on Windows', async () => {
  const run = vi.fn();
  await filePlatform('win32', run).setSparse('C:\\a.iso', true);
  await filePlatform('win32', run).setSparse('C:\\a.iso', false);
  expect(run.mock.calls.map(([, args]) => args.join(' '))).toEqual([
    'sparse setflag \\\\?\\C:\\a.iso',
    'sparse setflag \\\\?\\C:\\a.iso 0',
  ]);
});

it.each([
  ['C:\\Users\\CON', 'CON'],
  ['C:\\aux.files\\music', 'aux.files'],
  ['\\\\.\\NUL', 'NUL'],
  ['C:\\what?', 'what?'],
  ['C:\\a:b', 'a:b'],
  ['C:\\ends.\\here', 'ends.'],
  ['C:\\console\\com10\\.hidden', undefined],
  ['\\\\?\\C:\\long', undefined],
  ['\\\\nas\\share\\films', undefined],
  ['D:\\', undefined],
])('finds in %s the name that Windows forbids: %s', (folder, name) => {
  expect(illegalNameIn(folder, filePlatform('win32'))).toBe(name);
  expect(illegalNameIn(folder, filePlatform('linux'))).toBeUndefined();
});

it('reads a moved Downloads folder from an export of the registry', () => {
  const exported = (value) =>
    `[HKEY]\r\n"Desktop"="C:\\\\x"\r\n"{374DE290-123F-4565-9164-39C4925E467B}"=${value}\r\n`;
  const bytes = Buffer.from('%USERPROFILE%\\Загрузки\0', 'utf16le').toString('hex').match(/../g);
  const wrapped = `hex(2):${bytes.slice(0, 9).join()},\\\r\n  ${bytes.slice(9).join()}`;
  expect(downloadsFolderIn(exported(wrapped), { USERPROFILE: 'C:\\Users\\me' })).toBe(
    'C:\\Users\\me\\Загрузки',
  );
  expect(downloadsFolderIn(exported('"D:\\\\Big files"'), {})).toBe('D:\\Big files');
  expect(downloadsFolderIn(exported(wrapped), {})).toBeUndefined();
  expect(downloadsFolderIn('[HKEY]\r\n', {})).toBeUndefined();
});
