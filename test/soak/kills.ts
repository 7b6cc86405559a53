// Kills `winch get` at random moments, runs it again, and checks what is left. `npm run soak -- [KILLS] [SEED]`.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { inFreshFolder, winchFile } from '../bench/races/clients.ts';
import { KiB, MiB, SampleFile } from '../servers/sample-file.ts';
import { Link } from '../servers/shaping.ts';
import { TestServer } from '../servers/test-server.ts';

const [kills = 200, seed = 1] = process.argv.slice(2).map(Number);
let draws = 0;
const random = () => createHash('sha256').update(`${seed} ${draws++}`).digest().readUInt32BE() / 2 ** 32;

const large = new SampleFile(24 * MiB + 1);
const small = new SampleFile(300 * KiB, 2);
const packed = SampleFile.of(gzipSync(large.bytes()));
const link = new Link(20 * MiB);

/** What each kind of link serves, and what must end up on the disk. */
const kinds = {
  plain: { sent: large, saved: large, manners: {} },
  cut: { sent: large, saved: large, manners: { cutAfter: 700 * KiB } },
  untagged: { sent: large, saved: large, manners: { headers: { etag: null, 'last-modified': null } } },
  encoded: { sent: packed, saved: large, manners: { headers: { 'content-encoding': 'gzip' } } },
  unranged: { sent: small, saved: small, manners: { ranges: false } },
  small: { sent: small, saved: small, manners: {} },
};
const kindOf = (name: string) => kinds[/[a-z]+/.exec(name)![0] as keyof typeof kinds];

let onLastByte = () => {};
const server = await new TestServer(
  async (visit) => {
    const { sent, manners } = kindOf(visit.path);
    await visit.send(sent, { link, ...manners });
    if (server.open <= 1) onLastByte();
  },
  { roundTripMs: 10 },
).start();

await inFreshFolder(async (home) => {
  const folder = path.join(home, 'downloads');
  const env = { ...process.env, WINCH_DATA_DIR: path.join(home, 'data'), no_proxy: '*' };
  const list = () =>
    JSON.parse(execFileSync(process.execPath, [winchFile, 'list', '--json'], { env }).toString());
  const names: string[] = [];
  let killed = 0;

  /** Half the kills fall anywhere, and half just after the last byte, where the rename and the commit are. */
  async function runOnce(name: string) {
    const child = spawn(process.execPath, [winchFile, 'get', server.url(`/${name}`), '-d', folder], {
      env,
      stdio: 'ignore',
    });
    const killAfter = (ms: number) => setTimeout(() => child.kill('SIGKILL'), ms);
    const isLate = random() < 0.5;
    const share = random();
    onLastByte = () => {
      if (isLate && killed < kills) killAfter(share * 60);
    };
    if (!isLate && killed < kills) killAfter(share * 2000);
    const [code, signal] = await once(child, 'exit');
    if (signal) killed++;
    else assert.equal(code, 0, `${name} failed`);
  }

  while (killed < kills) {
    const name = `${Object.keys(kinds)[names.length % Object.keys(kinds).length]}-${names.length}.bin`;
    const file = path.join(folder, name);
    names.push(name);
    do {
      await runOnce(name);
      if (fs.existsSync(file)) assert(await kindOf(name).saved.isAt(file), `${name} is wrong`);
    } while (!fs.existsSync(file) || list()[0].state !== 'finished');
  }

  assert.deepEqual(fs.readdirSync(folder).sort(), names.toSorted(), 'the folder holds other files');
  const history = list().map(({ name, state }: Record<string, string>) => `${name} ${state}`);
  assert.deepEqual(history, names.map((name) => `${name} finished`).reverse(), 'the history differs');
  console.log(
    `${killed} kills over ${names.length} downloads: no wrong file, no lost history, no leftover file`,
  );
}, os.tmpdir()).finally(() => server.stop());
