import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { messageOf } from '../../../../src-shared/message-of.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { transferListFor, type FromWorker, type ToWorker, type WorkerOptions } from './messages.ts';

const WORKER_FILE = path.join(import.meta.dirname, 'torrent-worker.cjs');
/** A worker that passes this ends alone, whereas the process running out of memory would end every download. */
const MAX_HEAP_MB = 1024;
/** Each block leaves short-lived garbage, for which V8 would otherwise grow this part of the heap past 100 MB. */
const YOUNG_GENERATION_MB = 12;
/** How long the worker may take to tell the trackers that it leaves. */
const STOP_GRACE_MS = 300;

interface Listener {
  onMessage(message: FromWorker): void;
  /** The worker has ended unasked. The error is a transient one, so that the download is tried again. */
  onFault(error: DownloadError): void;
}

/** The worker thread that runs the BitTorrent library for one torrent. All its ports close when it ends. */
export class SwarmThread {
  readonly #worker: Worker;
  readonly #exited: Promise<unknown>;
  #isClosing = false;

  constructor(options: WorkerOptions, { onMessage, onFault }: Listener) {
    this.#worker = new Worker(WORKER_FILE, {
      name: 'torrent',
      workerData: options,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB, maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.#exited = new Promise((resolve) => this.#worker.once('exit', resolve));
    this.#worker.on('message', (message: FromWorker) => {
      if (!this.#isClosing) onMessage(message);
    });
    this.#worker.on('error', (error) => {
      if (!this.#isClosing) onFault(new DownloadError('connection-lost', `BitTorrent: ${messageOf(error)}`));
    });
  }

  send(message: ToWorker): void {
    this.#worker.postMessage(message, message.type === 'reply' ? transferListFor(message.bytes) : []);
  }

  async close(): Promise<void> {
    this.#isClosing = true;
    this.send({ type: 'stop' });
    const grace = Task.delay(STOP_GRACE_MS).then(() => this.#worker.terminate());
    await this.#exited;
    grace.cancel();
  }
}
