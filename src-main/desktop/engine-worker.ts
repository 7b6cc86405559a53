// The worker thread that runs the engine. Electron's main thread is several times slower at moving bytes, and has to
// keep the window responsive. Rejections are deliberately left unhandled: they end the thread, and the supervisor
// then restarts it.
import { parentPort, workerData } from 'node:worker_threads';
import type { Transport } from '../../src-shared/contract/commands.ts';
import { localSession } from '../../src-shared/contract/local-session.ts';
import { connectSession, serveSession } from '../../src-shared/contract/wire.ts';
import { connectEngine, type EngineConnection } from '../engine/instance/index.ts';
import { followRemoteSettings } from '../server/desktop.ts';
import { cachedByOrigin } from './engine/system-proxy.ts';
import {
  threadCommands,
  type DesktopServices,
  type SessionRequest,
  type ThreadData,
} from './engine/thread-contract.ts';
import { threadChannel } from './port-channel.ts';

const ports = workerData as ThreadData;
const desktop = connectSession<DesktopServices, never>(threadChannel(ports.services));
const systemProxy = cachedByOrigin((url) => desktop.call('systemProxy', { url }));
const sessions = new Set<EngineConnection>();
let stopping = false;

async function openSession(transport: Transport): Promise<EngineConnection> {
  const session = await connectEngine({ transport, systemProxy });
  sessions.add(session);
  void session.events.forEach(() => undefined).then(() => sessions.delete(session));
  return session;
}

async function stop(remote: ReturnType<typeof followRemoteSettings>): Promise<void> {
  stopping = true;
  try {
    await remote.close();
    // The user has already confirmed quitting, so the engine need not wait for downloads that cannot resume.
    await Promise.all([...sessions].map((session) => session.close({ interrupted: true })));
  } finally {
    process.exit();
  }
}

async function start(): Promise<void> {
  const engine = await openSession('local');
  // The engine closes a session only when it has lost its data folder. Exit, so that the restarted thread runs into
  // the cause and reports it.
  void engine.events
    .forEach(() => undefined)
    .then(() => {
      if (!stopping) process.exit(1);
    });
  const remote = followRemoteSettings({
    engine,
    approvePairing: (browser) => desktop.call('approvePairing', { browser }),
  });
  parentPort?.on('message', async ({ transport, port }: SessionRequest) => {
    await serveSession(threadChannel(port), await openSession(transport));
  });
  void serveSession(
    threadChannel(ports.commands),
    localSession(threadCommands, { remoteAccess: remote.settledAccess, stop: () => stop(remote) }),
  );
}

void start();
