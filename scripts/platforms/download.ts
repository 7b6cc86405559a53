// `node download.ts COMMAND...` checks that the `winch` command which COMMAND starts can download a file. The folders
// that it is given are under /tmp, which the command must be able to see.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const [program = '', ...args] = process.argv.slice(2);
const content = randomBytes(8 * 1024 ** 2);
const server = createServer((_request, response) => response.end(content)).listen(0, '127.0.0.1');
await once(server, 'listening');
const link = `http://127.0.0.1:${(server.address() as AddressInfo).port}/file.bin`;
const checksum = `sha256=${createHash('sha256').update(content).digest('hex')}`;
const folder = mkdtempSync('/tmp/winch-check-');

try {
  const env = { ...process.env, WINCH_DATA_DIR: `${folder}/data`, no_proxy: '*' };
  const winch = spawn(program, [...args, 'get', link, '-d', folder, '--checksum', checksum], {
    env,
    stdio: 'inherit',
  });
  const [exitCode] = await once(winch, 'exit');
  assert.equal(exitCode, 0);
  assert.ok(content.equals(readFileSync(`${folder}/file.bin`)), 'The file is wrong');
} finally {
  server.close();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
