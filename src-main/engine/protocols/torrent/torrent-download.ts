// One torrent's way from its link to its final name. Each attempt goes on from the last checkpoint.
import fs from 'node:fs/promises';
import type { Activity } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Signal } from '../../../../src-shared/signal/index.ts';
import { syncFolder } from '../../files/folder.ts';
import { claimSpace, releaseSpace } from '../../files/free-space.ts';
import { legalSuggestedName } from '../../files/names.ts';
import { discardPart } from '../../files/part-path.ts';
import { syncFile } from '../../files/sync-file.ts';
import { explainDiskFailure } from '../../transfer/disk-failure.ts';
import { PartFolder } from '../../transfer/part-folder.ts';
import type { Access, Checkpoint, Inspection, Job, Progress, SavedFile, Services } from '../protocol.ts';
import type { SourceFactory } from '../source.ts';
import { checkJob, findExisting, finish, recoverRenamed, stateOf, type TorrentState } from './finish.ts';
import type { Layout } from './layout.ts';
import type { SwarmConfig } from './messages.ts';
import { Origin, swarmConfigOf } from './origin.ts';
import { PieceReceiver } from './piece-receiver.ts';
import { PieceSet } from './piece-set.ts';
import { metainfoPathIn, Storage } from './storage.ts';
import { Swarm } from './swarm.ts';
import { WebSeed } from './web-seed.ts';

const CHECKPOINT_INTERVAL_MS = 500;
const REPORT_INTERVAL_MS = 100;
/** After this long without a peer, the download says what it waits for. */
const CONNECTING_MS = 3000;

interface Attempt {
  signal: AbortSignal;
  report(activity: Activity): void;
}

const isWebLink = (url: string): boolean => /^https?:\/\//i.test(url) && URL.canParse(url);

export class TorrentDownload {
  readonly #job: Job;
  readonly #origin: Origin;
  readonly #services: Services;
  readonly #sourceFactory: SourceFactory;
  readonly #folder: PartFolder;
  #checkpoint: Checkpoint | null;
  #name: string | null;
  #storage: Storage | undefined;
  #swarm: Swarm | undefined;
  #receiver: PieceReceiver | undefined;
  #webSeeds: WebSeed[] = [];

  constructor(access: Access, job: Job, services: Services, sourceFactory: SourceFactory) {
    this.#job = job;
    this.#origin = new Origin(access, services);
    this.#services = services;
    this.#sourceFactory = sourceFactory;
    this.#folder = new PartFolder(job);
    this.#checkpoint = job.checkpoint;
    this.#name = job.name ?? job.checkpoint?.name ?? null;
  }

  /** By the time that it settles, the worker has ended and the checkpoint is saved. */
  async attempt(signal: AbortSignal, publish: (progress: Progress) => void): Promise<SavedFile> {
    let last = { phase: '', at: 0 };
    const report = (activity: Activity): void => {
      const at = performance.now();
      if (activity.phase === last.phase && at - last.at < REPORT_INTERVAL_MS) return;
      last = { phase: activity.phase, at };
      publish(this.progress(activity));
    };
    try {
      signal.throwIfAborted();
      await this.#folder.confirm();
      return (await recoverRenamed(this.#job, this.#checkpoint)) ?? (await this.#run({ signal, report }));
    } catch (error) {
      throw await explainDiskFailure(error, this.#folder, this.#checkpoint?.size ?? 0);
    } finally {
      await this.#leaveSwarm();
    }
  }

  progress(activity: Activity): Progress {
    return {
      activity,
      name: this.#name,
      size: this.#checkpoint?.size ?? null,
      resumable: true,
      received: this.#storage?.written.bytes ?? this.#checkpointedBytes,
      speed: this.#receiver?.speed ?? 0,
      connections: this.#swarm?.peers.length ?? 0,
    };
  }

  inspect(): Inspection {
    return {
      written: [...(this.#storage?.written ?? this.#checkpoint?.written ?? [])],
      connections: this.#swarm?.connections ?? [],
      pieces: this.#storage?.pieceCount,
      sources: this.#webSeeds.map(({ url, received, dropped }) => ({ url, received, dropped })),
    };
  }

  async #run(attempt: Attempt): Promise<SavedFile> {
    const { signal, report } = attempt;
    const job = this.#job;
    await this.#origin.checkAccess();
    // A download that has a count of uploaded bytes, even zero, is shown as a torrent in the details.
    job.store.addUploaded(0);
    const file = await this.#obtainMetainfo(attempt);
    const layout = this.#origin.layoutOf(file);
    const { metainfo } = layout;
    const name = job.name ?? legalSuggestedName(metainfo.name) ?? metainfo.infoHash;
    this.#name = name;
    checkJob(job, layout);
    const existing = await findExisting(job, name, layout, signal);
    if (existing) {
      await discardPart(job.partPath);
      return existing;
    }

    // The worker that fetched a magnet link's metainfo uses the DHT, which a private torrent must not.
    if (metainfo.isPrivate) await this.#leaveSwarm();
    let storage = await this.#openStorage(file, layout, name);
    if (!(await this.#downloadAndVerify(storage, name, attempt))) {
      // Something has changed the part folder, and may have deleted its subfolders too.
      storage = await this.#openStorage(file, layout, name);
      if (!(await this.#downloadAndVerify(storage, name, attempt)))
        throw new DownloadError('disk-error', `pieces keep changing in ${job.partPath}`);
    }
    await storage.fixLengths();
    report({ phase: 'saving' });
    const checkpoint = this.#describe(storage, name);
    const { names } = this.#services;
    const saved = await finish({ job, names, checkpoint, save: (next) => this.#save(next), signal });
    return { ...saved, seedOptions: { ...this.#origin.options, metainfo: file.toString('base64') } };
  }

  async #obtainMetainfo(attempt: Attempt): Promise<Buffer> {
    const atHand =
      this.#origin.givenFile ?? (await this.#origin.readKept(this.#job.partPath, this.#checkpoint));
    if (atHand) return atHand;
    const { magnet } = this.#origin;
    this.#name ??= magnet && (legalSuggestedName(magnet.name ?? '') ?? magnet.infoHash);
    attempt.report({ phase: 'connecting' });
    if (!magnet) return this.#origin.fetch(this.#sourceFactory, this.#job.settings(), attempt.signal);
    return this.#joinSwarm(swarmConfigOf(magnet), attempt).metainfo();
  }

  async #openStorage(metainfoFile: Buffer, layout: Layout, name: string): Promise<Storage> {
    const { partPath } = this.#job;
    if (!this.#checkpoint?.written.length) await discardPart(partPath);
    else if (this.#checkpoint.fingerprint !== layout.metainfo.infoHash)
      throw new DownloadError('different-file', 'it is another torrent');

    await this.#folder.confirm();
    await fs.mkdir(partPath, { recursive: true });
    await fs.writeFile(metainfoPathIn(partPath), metainfoFile);
    await Promise.all([
      syncFile(metainfoPathIn(partPath)),
      syncFolder(partPath),
      syncFolder(this.#folder.path),
    ]);
    const checkpointed = new PieceSet(Buffer.from(stateOf(this.#checkpoint).pieces, 'base64'));
    this.#storage = await Storage.open(partPath, layout, checkpointed);
    await this.#saveProgress(this.#storage, name);
    return this.#storage;
  }

  /** Returns false if pieces that had been written turn out to be damaged. */
  async #downloadAndVerify(storage: Storage, name: string, attempt: Attempt): Promise<boolean> {
    if (!storage.isComplete) await this.#download(storage, name, attempt);
    await Promise.all([
      this.#leaveSwarm(),
      storage.verify(attempt.signal, (hashed) => attempt.report({ phase: 'verifying', hashed })),
    ]);
    if (!storage.isComplete) await this.#saveProgress(storage, name);
    return storage.isComplete;
  }

  async #download(storage: Storage, name: string, attempt: Attempt): Promise<void> {
    const { layout } = storage;
    const claim = { bytes: layout.size, usedBytes: async () => storage.written.bytes };
    const createSource = this.#origin.webSeedSources(this.#sourceFactory);
    const links = new Set([...layout.metainfo.webSeeds, ...(this.#origin.magnet?.webSeeds ?? [])]);
    this.#webSeeds = [...links].filter(isWebLink).map((url) => new WebSeed(url, layout, createSource));
    await claimSpace(this.#folder.path, claim);

    let saving: Promise<unknown> | undefined;
    const timer = Signal.interval(CHECKPOINT_INTERVAL_MS).forEach(() => {
      if (storage.written.bytes === this.#checkpointedBytes) return;
      saving ??= this.#saveProgress(storage, name)
        .catch((error: unknown) => this.#swarm?.fail(error))
        .finally(() => (saving = undefined));
    });
    try {
      const swarm =
        this.#swarm ?? this.#joinSwarm(this.#origin.swarmConfig(layout.metainfo, storage.pieces), attempt);
      this.#receiver = new PieceReceiver({
        job: this.#job,
        swarm,
        storage,
        webSeeds: this.#webSeeds,
        signal: attempt.signal,
      });
      await this.#receiver.receiveAll();
    } finally {
      timer.cancel();
      releaseSpace(claim);
      await this.#leaveSwarm();
      await Promise.all([saving, storage.idle()]);
      await this.#saveProgress(storage, name);
    }
  }

  #joinSwarm(config: SwarmConfig, { signal, report }: Attempt): Swarm {
    const onStatus = (): void => {
      if (swarm.msWithoutPeers > CONNECTING_MS) report({ phase: 'waiting', reason: 'peers' });
      else report({ phase: swarm.peers.length > 0 && this.#storage ? 'receiving' : 'connecting' });
    };
    const { sharing } = this.#services;
    const swarm = new Swarm({ config, sharing, store: this.#job.store, signal, onStatus });
    this.#swarm = swarm;
    return swarm;
  }

  async #leaveSwarm(): Promise<void> {
    const swarm = this.#swarm;
    this.#swarm = undefined;
    await swarm?.close();
  }

  get #checkpointedBytes(): number {
    return (this.#checkpoint?.written ?? []).reduce((sum, { start, end }) => sum + end - start, 0);
  }

  #describe({ layout, pieces, written }: Storage, name: string): Checkpoint {
    const state: TorrentState = { pieces: Buffer.from(pieces.bits).toString('base64') };
    return {
      name,
      size: layout.size,
      mediaType: null,
      encoding: null,
      resumable: true,
      link: this.#origin.link,
      validators: { etag: null, modified: null },
      serverChecksum: null,
      written: [...written].map((range) => ({ ...range })),
      fingerprint: layout.metainfo.infoHash,
      finalPath: null,
      protocolState: JSON.stringify(state),
    };
  }

  /** The pieces are listed before the sync, since one that is written during it may not be covered. */
  async #saveProgress(storage: Storage, name: string): Promise<void> {
    const checkpoint = this.#describe(storage, name);
    await storage.sync();
    await this.#save(checkpoint);
  }

  async #save(checkpoint: Checkpoint | null): Promise<void> {
    await this.#job.store.save(checkpoint);
    this.#checkpoint = checkpoint;
  }
}
