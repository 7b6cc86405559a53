// Realistic sample downloads. The links name example hosts, and reach a loopback server that Winch uses as its
// proxy.
import { setTimeout as sleep } from 'node:timers/promises';
import { SampleFile } from '../../servers/sample-file.ts';
import { Link } from '../../servers/shaping.ts';
import { TestServer } from '../../servers/test-server.ts';
import type { App } from '../app.ts';
import { upTo } from '../window/stalling.ts';

const MB = 1_000_000;

interface Part {
  url: string;
  megabytes: number;
  state: 'finished' | 'failed' | 'paused' | 'active' | 'waiting';
  /** Megabytes a second. */
  rate?: number;
  verified?: true;
  mirrors?: string[];
}

/** A batch, of which two files are gone from the server. */
const album = Array.from({ length: 24 }, (_, n) => `http://photos.example.net/iceland/IMG_${2040 + n}.jpg`);
const GONE_FROM_ALBUM = 2;

/** Oldest first. */
const cast: Part[] = [
  { url: 'http://papers.example.org/annual-report-2025.pdf', megabytes: 4.2, state: 'finished' },
  {
    url: 'http://get.example.com/studio-4.3.1-x86_64.AppImage',
    megabytes: 96,
    state: 'finished',
    verified: true,
  },
  { url: 'http://media.example.edu/lecture-04-fourier-series.mp4', megabytes: 1, state: 'failed' },
  { url: 'http://data.example.org/ocean-temperatures-1980-2024.tar.zst', megabytes: 240, state: 'paused' },
  { url: 'http://audio.example.net/field-recordings-iceland.flac', megabytes: 310, state: 'waiting' },
  { url: 'http://video.example.com/northern-lights-4k.mkv', megabytes: 1400, state: 'active', rate: 14 },
  {
    url: 'http://mirror.example.org/linux-13.2-amd64-netinst.iso',
    megabytes: 1180,
    state: 'active',
    rate: 38,
    mirrors: ['http://mirror.example.net/linux-13.2-amd64-netinst.iso'],
  },
];

const nameIn = (url: string) => url.slice(url.lastIndexOf('/') + 1);

export async function waitFor(probe: () => Promise<unknown>) {
  const deadline = Date.now() + 60_000;
  while (!(await probe())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${probe}`);
    await sleep(100);
  }
}

/** `scale` shrinks every size and speed. Whoever calls this must stop the server that it returns. */
export async function addSampleDownloads(app: App, scale = 1) {
  const served = new Map<string, { file: SampleFile; link?: Link; stopAt: number; gone: boolean }>();
  const server = await new TestServer((visit) => {
    const sample = served.get(nameIn(visit.path));
    if (!sample || sample.gone) return visit.reply(404);
    return visit.send(sample.file, { link: sample.link, ...upTo(sample.stopAt, visit) });
  }).start();
  await app.call('setSettings', { proxy: server.url(''), downloadsAtOnce: 2 });
  const ids = new Map<Part, string>();

  async function addAlbum() {
    const file = new SampleFile(Math.round(3.1 * MB * scale));
    for (const [index, url] of album.entries())
      served.set(nameIn(url), { file, stopAt: Infinity, gone: index < GONE_FROM_ALBUM });
    await app.call('add', { requests: album.map((url) => ({ url })), batch: 'Iceland photos' });
    await waitFor(async () => (await app.call('query', { states: ['active', 'waiting'] })).total === 0);
  }

  for (const part of cast) {
    const { url, state, mirrors, rate } = part;
    if (state === 'waiting') await addAlbum();
    const file = new SampleFile(Math.round(part.megabytes * MB * scale));
    const stopAt = state === 'paused' ? Math.round(file.size * 0.37) : Infinity;
    const link = rate ? new Link(rate * MB * scale) : undefined;
    served.set(nameIn(url), { file, link, stopAt, gone: state === 'failed' });
    const checksum = part.verified && { algorithm: 'sha256' as const, hex: file.hash() };
    const start = state === 'waiting' ? 'paused' : 'queued';
    const [id] = await app.call('add', { requests: [{ url, mirrors, checksum }], start });
    ids.set(part, id);
    const now = async () => (await app.call('lookUp', { ids: [id] }))[0];
    if (state === 'paused') {
      await waitFor(async () => (await now()).received >= stopAt);
      await app.call('pause', { ids: [id] });
    } else if (start === 'queued') await waitFor(async () => (await now()).status.state === state);
  }
  await app.call('resume', {
    ids: cast.filter(({ state }) => state === 'waiting').map((part) => ids.get(part)!),
  });
  return { server, star: { id: ids.get(cast.at(-1)!)!, name: nameIn(cast.at(-1)!.url) } };
}
