import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SampleFile, serve } from '../../../servers/index.ts';
import { User } from '../../cli/winch.ts';
import { scriptedFtp } from './ftp/scripted-server.ts';

/** Text that only the code of each library has. */
const marks = { 'basic-ftp': 'only supports MLSD', ssh2: 'ssh-userauth' };

/** Runs the built command, and names the libraries in the files that it loaded. */
async function librariesLoadedBy(...args: string[]) {
  const user = new User();
  const list = user.at('loaded.json');
  const recorder = user.write(
    'recorder.cjs',
    `process.on('exit', () => require('node:fs').writeFileSync(${JSON.stringify(list)}, JSON.stringify(Object.keys(require.cache))));`,
  );
  user.command.splice(1, 0, '--require', recorder);
  await user.start(...args).ended;
  const code = JSON.parse(readFileSync(list, 'utf8')).map((file) => readFileSync(file, 'utf8'));
  const libraries = Object.keys(marks).filter((name) => code.some((text) => text.includes(marks[name])));
  return { libraries, files: user.files() };
}

it('loads neither the FTP nor the SSH library for an HTTP download', async () => {
  const file = new SampleFile(1000);
  const web = await serve((visit) => visit.send(file));
  const ftp = await scriptedFtp(file, { MLSD: (_, { transfer }) => transfer('type=file; a.bin\r\n') });
  const [http, ftpFolder, sftp] = await Promise.all([
    librariesLoadedBy('get', web.url()),
    librariesLoadedBy('get', '--recursive', ftp.url('album/')),
    librariesLoadedBy('get', '--identity', import.meta.filename, ftp.url().replace('ftp:', 'sftp:')),
  ]);
  expect(http).toEqual({ libraries: [], files: ['file.bin'] });
  expect(ftpFolder).toEqual({ libraries: ['basic-ftp'], files: ['album'] });
  expect(sftp.libraries).toEqual(['ssh2']);
});
