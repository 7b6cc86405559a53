// Helpers that run in the app's main process, to observe it and to simulate the user and the system.
import path from 'node:path';
import { onTestFinished } from 'vitest';
import type { State } from '../../../src-shared/contract/download.ts';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import type { ResponseOptions } from '../../servers/visit.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';

/**
 * Replaces a method of Electron's, such as `shell.openPath` or `Tray.prototype.setToolTip`, by one that gives
 * `result`. The returned function lists the first plain argument of each call.
 */
export async function standIn(app: App, name: string, result?: unknown) {
  const calls = await app.electron.evaluateHandle(
    (electron, { name, result }) => {
      const keys = name.split('.');
      const method = keys.pop();
      const calls = [];
      keys.reduce((object, key) => object[key], electron)[method] = async (...args) => {
        calls.push(args.find((argument) => !(argument instanceof electron.BrowserWindow)));
        return result;
      };
      return calls;
    },
    { name, result },
  );
  return () => calls.jsonValue();
}

/** Answers every message box from now on, and lists them. */
export const answerDialogs = (app: App, answer: 'yes' | 'no') =>
  standIn(app, 'dialog.showMessageBox', { response: answer === 'yes' ? 0 : 1 });

export async function catchNotifications(app: App) {
  const shown = await app.electron.evaluateHandle(({ Notification }) => {
    const shown = [];
    Notification.isSupported = () => true;
    Notification.prototype.show = function () {
      shown.push(this);
    };
    return shown;
  });
  return {
    list: () => shown.evaluate((all) => all.map(({ title, body }) => ({ title, body }))),
    clickLast: () => shown.evaluate((all) => all.at(-1).emit('click')),
  };
}

export async function recordEvents(app: App, bridge: 'engine' | 'shell') {
  const events = await app.page.evaluateHandle((name) => {
    const events = [];
    window.winch[name].listen((message) => message.event && events.push(message.event));
    return events;
  }, bridge);
  return () => events.jsonValue();
}

export const windowOf = (app: App) =>
  app.electron.evaluateHandle(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]);

export const isShown = async (app: App) => (await windowOf(app)).evaluate((window) => window.isVisible());

export const clickMenu = (app: App, item: string) =>
  app.electron.evaluate(({ Menu }, id) => Menu.getApplicationMenu().getMenuItemById(id).click(), item);

/** Ends the engine's thread as an uncaught error would, through Node's own debugger. */
export const killEngine = (app: App) =>
  app.electron.evaluate(
    () =>
      new Promise<void>((resolve) => {
        const session = new (process.getBuiltinModule('node:inspector').Session)();
        session.connect();
        session.once('NodeWorker.attachedToWorker', ({ params: { sessionId } }) => {
          const params = { expression: 'setImmediate(() => { throw new Error("Out of luck"); })' };
          const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params });
          session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
        });
        session.once('NodeWorker.detachedFromWorker', () =>
          setImmediate(() => resolve(session.disconnect())),
        );
        session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
      }),
  );

export const lookUp = async (app: App, id: string) => (await app.call('lookUp', { ids: [id] }))[0];

export const untilState = (app: App, id: string, state: State) =>
  until(async () => {
    const download = await lookUp(app, id).catch(() => undefined);
    return download?.status.state === state && download;
  });

/** A server that sends half of a file, and holds the rest until `gate` is opened. */
export async function halfServed(app: App, name = 'file.bin', manners: ResponseOptions = {}) {
  const file = new SampleFile(4 * MiB);
  const gate = new Gate(2 * MiB);
  onTestFinished(() => gate.open());
  const server = await serve((visit) => visit.send(file, { gate, ...manners }));
  return { file, gate, server, url: server.url(`/${name}`), path: path.join(app.downloadFolder, name) };
}

/** A download that has got as far as `halfServed` lets it. */
export async function halfDownloaded(app: App, name?: string, manners?: ResponseOptions) {
  const served = await halfServed(app, name, manners);
  const [id] = await app.call('add', { requests: [{ url: served.url }] });
  await until(async () => (await lookUp(app, id)).received > MiB);
  return { ...served, id };
}

export async function downloaded(app: App, name: string) {
  const server = await serve((visit) => visit.send(new SampleFile(1000)));
  const [id] = await app.call('add', { requests: [{ url: server.url(`/${encodeURIComponent(name)}`) }] });
  return untilState(app, id, 'finished');
}
