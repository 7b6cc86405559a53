// The most memory that `winch get` holds, for downloads of several kinds and sizes. Arguments choose them by name.
import bencode from 'bencode';
import { execFileSync, spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { KiB, MiB, SampleFile } from '../servers/sample-file.ts';
import { TestServer } from '../servers/test-server.ts';
import { findProgram } from '../support/find-program.ts';
import { inFreshFolder, startClient, type Job } from './races/clients.ts';
import { isChosen } from './races/compare.ts';

const reportPeak = `process.on('exit', () => fs.writeFileSync('peak', String(process.resourceUsage().maxRSS)));`;

/** Makes every write take as long as on a disk of 20 MB a second. The run fails if no write was slowed. */
const slowDisk = `
  const handle = await fs.promises.open(process.execPath);
  const FileHandle = Object.getPrototypeOf(handle);
  await handle.close();
  const { writev } = FileHandle;
  let slowedWrites = 0;
  FileHandle.writev = async function (buffers, position) {
    slowedWrites++;
    const bytes = buffers.reduce((sum, { length }) => sum + length, 0);
    await new Promise((done) => setTimeout(done, bytes / 20_000));
    return writev.call(this, buffers, position);
  };
  process.on('exit', () => {
    if (slowedWrites === 0) process.exitCode = 1;
  });`;

/** Throws unless `isRight` finds the right files in the folder. */
function peakMegabytes(job: Job, isRight: (folder: string) => Promise<boolean>, preamble = '') {
  return inFreshFolder(async (folder) => {
    const probe = path.join(folder, 'probe.mjs');
    fs.writeFileSync(probe, `import fs from 'node:fs';${preamble}${reportPeak}`);
    const child = startClient('winch', job, folder, { NODE_OPTIONS: `--import=${pathToFileURL(probe)}` });
    const [code] = await once(child, 'exit');
    if (code !== 0 || !(await isRight(folder))) throw new Error('winch did not deliver the file');
    return (Number(fs.readFileSync(path.join(folder, 'peak'), 'utf8')) * 1024) / 1e6;
  }, os.tmpdir());
}

async function oneFile(size: number, preamble = '') {
  const file = new SampleFile(size);
  const server = await new TestServer((visit) => visit.send(file), { roundTripMs: 20 }).start();
  const isRight = (folder: string) => file.isAt(path.join(folder, 'file.bin'));
  return peakMegabytes({ urls: [server.url()] }, isRight, preamble).finally(() => server.stop());
}

async function smallFiles(count: number) {
  const file = new SampleFile(48 * KiB);
  const server = await new TestServer((visit) => visit.send(file), { roundTripMs: 20 }).start();
  const isRight = async (folder: string) =>
    Array.from({ length: count }).every((_, index) =>
      fs.readFileSync(path.join(folder, `${index}.bin`)).equals(file.bytes()),
    );
  const job = { urls: [server.url(`/[0-${count - 1}].bin`)], flags: ['--glob'] };
  return peakMegabytes(job, isRight).finally(() => server.stop());
}

/** An HLS film of 8 Mbit/s, which repeats one clip of 20 seconds until it has this many bytes. */
function film(size: number) {
  return inFreshFolder(async (clips) => {
    const sources =
      '-f lavfi -i testsrc2=s=320x180:r=25:d=20,noise=alls=99:allf=t -f lavfi -i sine=d=20:r=48000';
    const encoding = '-c:v libx264 -preset ultrafast -b:v 8M -g 100 -c:a aac -f hls -hls_time 4 clip.m3u8';
    execFileSync('ffmpeg', `-v error ${sources} ${encoding}`.split(' '), { cwd: clips });
    const segments = fs.readdirSync(clips).filter((name) => name.endsWith('.ts'));
    const clipBytes = segments.reduce((sum, name) => sum + fs.statSync(path.join(clips, name)).size, 0);
    const repeats = Math.ceil(size / clipBytes);
    const clip = /#EXTINF[^]*\.ts\n/.exec(fs.readFileSync(path.join(clips, 'clip.m3u8'), 'utf8'))![0];
    const listed = Array(repeats).fill(clip).join('#EXT-X-DISCONTINUITY\n');
    fs.writeFileSync(
      path.join(clips, 'film.m3u8'),
      `#EXTM3U\n#EXT-X-TARGETDURATION:4\n${listed}#EXT-X-ENDLIST\n`,
    );

    const send = (visit) => visit.reply(200, {}, fs.readFileSync(path.join(clips, visit.path)));
    const server = await new TestServer(send, { roundTripMs: 20 }).start();
    const countFrames = '-v error -select_streams v -show_entries stream=nb_frames -of csv=p=0 film.mp4';
    const isRight = async (cwd: string) =>
      Number(execFileSync('ffprobe', countFrames.split(' '), { cwd })) === repeats * 20 * 25;
    const job = { urls: [server.url('/film.m3u8')], flags: ['--video'] };
    return peakMegabytes(job, isRight).finally(() => server.stop());
  });
}

/** From aria2, in a network namespace that has only loopback. */
function torrent(size: number) {
  return inFreshFolder(async (seedFolder) => {
    const file = new SampleFile(size);
    const hashes = [];
    for (let start = 0; start < size; start += MiB) {
      const piece = file.bytes(start, start + MiB);
      fs.appendFileSync(path.join(seedFolder, 'file.bin'), piece);
      hashes.push(hash('sha1', piece, 'buffer'));
    }
    const info = { name: 'file.bin', length: size, 'piece length': MiB, pieces: Buffer.concat(hashes) };
    fs.writeFileSync(path.join(seedFolder, 'a.torrent'), bencode.encode({ info }));
    const aria2 =
      'aria2c --no-conf --enable-dht=false --bt-seed-unverified --seed-ratio=0 --listen-port=7000 a.torrent';
    const seed = spawn(
      'unshare',
      ['--map-root-user', '--net', 'sh', '-c', `ip link set lo up && exec ${aria2}`],
      { cwd: seedFolder },
    );
    for await (const line of createInterface(seed.stdout)) if (line.includes('listening on TCP port')) break;
    seed.stdout.resume();

    const job = {
      urls: [`magnet:?xt=urn:btih:${hash('sha1', bencode.encode(info))}&x.pe=127.0.0.1:7000`],
      wrapper: ['nsenter', `--target=${seed.pid}`, '--user', '--net', '--preserve-credentials'],
    };
    const isRight = (folder: string) => file.isAt(path.join(folder, 'file.bin'));
    return peakMegabytes(job, isRight).finally(() => seed.kill('SIGKILL'));
  }, os.tmpdir());
}

const cases: Record<string, () => Promise<number>> = {
  'A file of 2 GiB': () => oneFile(2048 * MiB),
  'A file of 20 GiB': () => oneFile(20_480 * MiB),
  '300 MiB to a slow disk': () => oneFile(300 * MiB, slowDisk),
  '2,000 small files': () => smallFiles(2000),
  ...(findProgram('aria2c') && findProgram('unshare') && { 'A torrent of 2 GiB': () => torrent(2048 * MiB) }),
  ...(findProgram('ffmpeg') && {
    'A video of 400 MB': () => film(400e6),
    'A video of 4 GB': () => film(4e9),
  }),
};

console.log('| Download | Peak resident size |\n| --- | --- |');
for (const [name, measure] of Object.entries(cases)) {
  if (isChosen(name)) console.log(`| ${name} | ${(await measure()).toFixed(0)} MB |`);
}
