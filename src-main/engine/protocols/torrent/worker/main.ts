// The entry point of a torrent's worker thread. Nothing outside this folder loads the BitTorrent library.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { WorkerOptions } from '../messages.ts';
import { EnginePort } from './engine-port.ts';
import { describeTorrent, Session } from './session.ts';

async function main(options: WorkerOptions, engine: EnginePort): Promise<void> {
  const session = new Session(engine, await describeTorrent(options), options);
  engine.listen((command) => {
    switch (command.type) {
      case 'select':
        void session.select(command.pieces);
        return;
      case 'add-web-seed':
        void session.addWebSeed(command.url);
        return;
      case 'limit':
        return session.limit(command.rate);
      case 'stop':
        // In a worker, this ends only the thread.
        return session.stop(() => process.exit());
    }
  });
}

void main(workerData as WorkerOptions, new EnginePort(parentPort as MessagePort));
