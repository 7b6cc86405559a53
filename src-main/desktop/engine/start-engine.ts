import { session } from 'electron';
import { questions } from '../../../src-shared/messages/desktop.ts';
import { askToRetryOrQuit, confirm } from '../dialogs.ts';
import { superviseEngine, type SupervisedEngine } from './supervisor.ts';
import { proxyChoices } from './system-proxy.ts';

/** Starts the engine's thread, and provides the services that need Electron's APIs. */
export const startEngine = (): SupervisedEngine =>
  superviseEngine(
    {
      systemProxy: async ({ url }) => proxyChoices(await session.defaultSession.resolveProxy(url)),
      approvePairing: ({ browser }) => confirm(questions.pair(browser)),
    },
    ({ what, detail }) => askToRetryOrQuit(questions[what](detail)),
  );
