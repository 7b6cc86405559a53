// Whatever a user stored with a released Winch must still open, and its unfinished downloads must still resume.
//
// fixtures/released-0.1.0 holds the data folder and the part file that the build of commit cf052af left behind.
// Never regenerate it: add another fixture for a later release. It was made with these commands, run in
// /tmp/winch-format-1/downloads with WINCH_DATA_DIR=/tmp/winch-format-1/data, against a test server on loopback:
//
//   winch config set downloadsAtOnce 3; winch config set theme dark; winch config set limit 5M
//   winch get SERVER/Résumé.pdf --checksum sha256=HEX    (the server sent `finishedFile`)
//   winch get SERVER/gone.zip                            (the server sent 404)
//   winch get SERVER/system.iso --user 'reader:open sesame' --connections 1
//                                                        (it sent 70 KiB of `unfinishedFile`; then Ctrl-C)
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { KiB, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import { User } from './winch.ts';

const fixture = path.join(import.meta.dirname, 'fixtures', 'released-0.1.0');
const finishedFile = new SampleFile(3000);
const unfinishedFile = new SampleFile(200 * KiB);
const UNFINISHED_ID = 'hd2442';
const PART_FILE_BYTES = 70 * KiB;
const ORIGINAL_FOLDER = '/tmp/winch-format-1/downloads';
const ORIGINAL_SERVER = 'http://127.0.0.1:38071';
const AUTHORIZATION = `Basic ${Buffer.from('reader:open sesame').toString('base64')}`;

/** Gives a new user a copy of the fixture. Only the download folder and the server's port are changed. */
async function userOfRelease() {
  const server = await serve((visit) =>
    visit.headers.authorization === AUTHORIZATION
      ? visit.send(unfinishedFile)
      : visit.reply(401, { 'www-authenticate': 'Basic realm="files"' }),
  );
  const user = new User();
  cpSync(path.join(fixture, 'data'), user.at('data'), { recursive: true });
  cpSync(path.join(fixture, 'downloads'), user.folder, { recursive: true });
  writeFileSync(user.file('Résumé.pdf'), finishedFile.bytes());

  const database = new Sqlite(user.at('data', 'winch.db'));
  const relocate = (table: string, column: string, from: string, to: string) =>
    database.prepare(`UPDATE ${table} SET ${column} = replace(${column}, ?, ?)`).run(from, to);
  relocate('downloads', 'folder', ORIGINAL_FOLDER, user.folder);
  relocate('downloads', 'savedFolder', ORIGINAL_FOLDER, user.folder);
  relocate('downloads', 'url', ORIGINAL_SERVER, server.url(''));
  relocate('notes', 'link', ORIGINAL_SERVER, server.url(''));
  database.close();
  return { user, server };
}

test('the history and the settings of release 0.1.0 are all there', async () => {
  const { user, server } = await userOfRelease();
  const listed = await user.run('list', '--json');
  expect(listed).toMatchObject({ code: 0, stderr: '' });
  expect(JSON.parse(listed.stdout)).toMatchObject([
    {
      id: UNFINISHED_ID,
      url: server.url('/system.iso'),
      path: user.file('system.iso'),
      state: 'paused',
      size: unfinishedFile.size,
      received: PART_FILE_BYTES,
    },
    { id: 'hd2441', name: 'gone.zip', state: 'failed', error: { code: 'not-found' } },
    {
      id: 'hd2440',
      path: user.file('Résumé.pdf'),
      state: 'finished',
      size: finishedFile.size,
      verified: { algorithm: 'sha256', hex: finishedFile.hash(), source: 'user' },
      addedAt: '2026-12-23T19:11:27.937Z',
      endedAt: '2026-12-23T19:11:28.103Z',
    },
  ]);
  const settings = JSON.parse((await user.run('config', 'get', '--json')).stdout);
  expect(settings).toMatchObject({ downloadsAtOnce: 3, theme: 'dark', limit: 5_242_880 });
});

test('an unfinished download of release 0.1.0 resumes with its stored login', async () => {
  const { user, server } = await userOfRelease();
  expect(readdirSync(user.at('data', 'secrets'))).toHaveLength(1);
  expect(await user.run('resume', UNFINISHED_ID)).toMatchObject({ code: 0 });
  // `serve` runs the queue. No command here is given the login, so it can only come from the data folder.
  user.start('serve', '--port', '0');
  const ended = await until(async () => {
    const [download] = await user.list();
    return ['finished', 'failed'].includes(download.state) && download;
  });

  expect(ended).toMatchObject({ id: UNFINISHED_ID, state: 'finished', error: null });
  expect(await unfinishedFile.isAt(user.file('system.iso'))).toBe(true);
  expect(user.files()).toEqual(['Résumé.pdf', 'system.iso']);
  // A resume also fetches a small overlap with the part file, to check that the file on the server is the same.
  const missingBytes = unfinishedFile.size - PART_FILE_BYTES;
  expect(server.sent).toBeGreaterThanOrEqual(missingBytes);
  expect(server.sent).toBeLessThan(missingBytes + 6 * KiB);
});
