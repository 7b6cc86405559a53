import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import {
  connectEngine,
  type ConnectOptions,
  type EngineConnection,
} from '../../../src-main/engine/instance/index.ts';
import type { State } from '../../../src-shared/contract/download.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';

export const environment = { locale: 'en' };
export const small = new SampleFile(3000);
export const large = new SampleFile(4 * MiB);

/** A URL for downloads that the test never starts. */
export const idleLink = (name: string) => `http://127.0.0.1:9/${name}`;

const toRequest = (given: string | DownloadRequest) => (typeof given === 'string' ? { url: given } : given);

/** A session, with shorthands for what most tests do. */
export class Driver {
  call;
  close;
  events: Changes[] = [];

  constructor(engine: EngineConnection) {
    this.call = engine.call;
    this.close = engine.close.bind(engine);
    engine.events.subscribe((changes) => this.events.push(changes));
  }

  async add(request: string | DownloadRequest, options: { start?: 'queued' | 'paused' | 'now' } = {}) {
    return (await this.addAll([request], options))[0]!;
  }

  addAll(given: (string | DownloadRequest)[], options = {}) {
    return this.call('add', { requests: given.map(toRequest), ...options });
  }

  get(...given: (string | DownloadRequest)[]) {
    return this.call('get', { requests: given.map(toRequest), environment });
  }

  async one(id: string) {
    return (await this.call('lookUp', { ids: [id] }))[0]!;
  }

  async states(ids: string[]) {
    return (await this.call('lookUp', { ids })).map(({ status }) => status.state);
  }

  async names(query = {}) {
    return (await this.call('query', { descending: false, ...query })).downloads.map(({ name }) => name);
  }

  /** Waits until the download is in `state`, and returns the download. */
  async reaches(id: string, state: State) {
    await until(async () => (await this.one(id)).status.state === state);
    return this.one(id);
  }

  /** Waits until the download has received some bytes. */
  receives(id: string) {
    return until(async () => (await this.one(id)).received > 0);
  }
}

/** Opens an engine on the data folder `data`, with a new default download folder. `connect` opens more sessions. */
export async function setUp(settings = {}, data = scratchFolder()) {
  const folder = scratchFolder();
  const connect = async (options: Partial<ConnectOptions> = {}) => {
    const engine = await connectEngine({ transport: 'local', dataFolder: data, ...options });
    onTestFinished(() => engine.close({ interrupted: true }));
    return new Driver(engine);
  };
  const engine = await connect();
  await engine.call('setSettings', { folder, ...settings });
  return { data, folder, engine, connect };
}

/** A server that sends the first half of `large` at any path, and the rest after `open(path)` or `open()`. */
export async function gatedServer(serverOptions = {}) {
  const gates = new Map<string, Gate>();
  let allOpen = false;
  const gateOf = (name: string) => {
    if (!gates.has(name)) gates.set(name, new Gate(2 * MiB));
    return gates.get(name)!;
  };
  const server = await serve((visit) =>
    visit.send(large, { ...serverOptions, gate: allOpen ? undefined : gateOf(visit.path) }),
  );
  const open = (name?: string) => {
    allOpen ||= name === undefined;
    for (const gate of name ? [gateOf(name)] : gates.values()) gate.open();
  };
  return { server, open, url: (name?: string) => server.url(name) };
}

/** The files under `folder` that contain `text`. */
export const filesHolding = (folder: string, text: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    // Closing the lock file would release this process's lock on it.
    .filter((entry) => entry.isFile() && entry.name !== 'owner.lock')
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => readFileSync(file).includes(text));
