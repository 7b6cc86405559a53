// `npm run dev`: a change to the renderer reloads the window, and any other change rebuilds and restarts the app.
import { once } from 'node:events';
import { watch } from 'node:fs';
import path from 'node:path';
import { createBuilder, createServer } from 'vite';
import { Signal } from '../src-shared/signal/index.ts';
import { findElectron, NoWindow, startElectron } from './electron.js';
import { root } from './setup.js';

/** A save or a git checkout changes files in a burst, which should cause only one rebuild. */
const DEBOUNCE_MS = 200;

let binary: string;
try {
  binary = findElectron();
} catch (error) {
  if (!(error instanceof NoWindow)) throw error;
  console.error(`The window cannot open. ${error.message}`);
  process.exit(1);
}

const configFile = path.join(root, 'vite.config.ts');
const server = await (await createServer({ configFile })).listen();
const builder = await createBuilder({ configFile });
let app: ReturnType<typeof startElectron> | undefined;

const quit = (): never => process.exit();

async function restart(): Promise<void> {
  for (const environment of Object.values(builder.environments))
    if (['main', 'preload'].includes(environment.name)) await builder.build(environment);
  if (app) {
    app.off('exit', quit);
    const wasRunning = app.kill();
    if (wasRunning) await once(app, 'exit');
  }
  app = startElectron(binary, process.argv.slice(2), { WINCH_DEV_URL: server.resolvedUrls?.local[0] });
  app.on('exit', quit);
}

process
  .on('SIGINT', quit)
  .on('SIGTERM', quit)
  .on('exit', () => app?.kill());

// A build that fails leaves the running app alone, until the next change.
let restarted = restart().catch(console.error);
const changes = ['src-main', 'src-shared'].map((folder) =>
  Signal.fromEmitter(watch(path.join(root, folder), { recursive: true }), 'change'),
);
await Signal.merge(...changes)
  .debounce(DEBOUNCE_MS)
  .forEach(() => {
    restarted = restarted.then(restart).catch(console.error);
  });
