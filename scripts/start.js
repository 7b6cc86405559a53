// `npm start` opens the app, or serves the same interface to a browser if no window can open.
import path from 'node:path';
import { explainFailedStart, findElectron, NoWindow, startElectron } from './electron.js';
import { exitCodeOf, run } from './run.js';
import { build, install, pinnedNode, root } from './setup.js';

/** How much of Electron's error output is kept. A failed start gives its reason in the first lines. */
const MAX_OUTPUT_CHARACTERS = 16_384;

async function openWindow() {
  const app = startElectron(findElectron(), process.argv.slice(2));
  let output = '';
  app.stderr.on('data', (text) => {
    output = (output + text).slice(0, MAX_OUTPUT_CHARACTERS);
  });
  const code = await exitCodeOf(app).catch((error) => {
    throw new NoWindow(
      `Electron could not be run (${error.message}). Delete node_modules/electron/dist and try again.`,
    );
  });
  const advice = code === 0 ? undefined : explainFailedStart(output);
  if (advice) throw new NoWindow(advice);
  return code;
}

install();
build();
try {
  process.exitCode = await openWindow();
} catch (error) {
  if (!(error instanceof NoWindow)) throw error;
  console.error(
    `The window cannot open. ${error.message}\nStarting "winch serve" instead: open its address in a browser.`,
  );
  process.exitCode = await run(pinnedNode, [path.join(root, 'dist/main/winch.cjs'), 'serve']);
}
