import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { filePlatform, whenNotBusy } from '../../../../src-main/engine/files/platform.ts';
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
