// A flat-out download inside the Electron app against the same from the command line.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { App } from '../desktop/app.ts';
import { startNginx } from '../servers/nginx.ts';
import { MiB, SampleFile } from '../servers/sample-file.ts';
import { inFreshFolder, median, timeClient } from './races/clients.ts';
import { secondsToWrite } from './races/writing.ts';

const ROUNDS = 9;
const file = new SampleFile(2048 * MiB);
const isRight = (folder: string) => file.isAt(path.join(folder, 'file.bin'));
const callMs: number[] = [];

function timeApp(app: App, url: string) {
  return inFreshFolder(async (folder) => {
    const began = performance.now();
    const ids = await app.call('add', { requests: [{ url, folder }] });
    while (!fs.existsSync(path.join(folder, 'file.bin'))) {
      const calledAt = performance.now();
      const [download] = await app.call('lookUp', { ids });
      callMs.push(performance.now() - calledAt);
      if (download!.status.state === 'failed') throw new Error('The download failed');
      await sleep(100);
    }
    const [download] = await app.call('lookUp', { ids });
    const seconds = ((download!.endedAt ?? Date.now()) - performance.timeOrigin - began) / 1000;
    if (!(await isRight(folder))) throw new Error('The app did not deliver the file');
    return seconds;
  });
}

await inFreshFolder(async (folder) => {
  const nginx = await startNginx(folder, file);
  const app = await App.launch();
  try {
    const inApp: number[] = [];
    const inTerminal: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      await secondsToWrite(file.size);
      inApp.push(await timeApp(app, nginx.http));
      await secondsToWrite(file.size);
      inTerminal.push(await timeClient('winch', { urls: [nginx.http] }, isRight));
    }
    const shown = (times: number[]) => times.map((seconds) => seconds.toFixed(2)).join(', ');
    console.log(`seconds in the app: ${shown(inApp)}; from the command line: ${shown(inTerminal)}`);
    console.log(
      `flat out in the app: ${(median(inApp) / median(inTerminal)).toFixed(2)} times the command's time`,
    );
    console.log(
      `the window's calls meanwhile: median ${median(callMs).toFixed(0)} ms, longest ${Math.max(...callMs).toFixed(0)} ms`,
    );
  } finally {
    await app.dispose();
    nginx.stop();
  }
});
