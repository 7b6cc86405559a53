// `npm start` opens the app, or serves the same interface to a browser if no window can open.
import path from 'node:path';
import { explainFailedStart, findElectron, NoWindow, startElectron } from './electron.js';
import { exitCodeOf, run } from './run.js';
import { build, install, nodeForTools, root } from './setup.js';

/** How much of Electron's error output is kept. A failed start gives its reason in the first lines. */
const MAX_OUTPUT_CHARACTERS = 16_384;

/** @param {string} node */
async function openWindow(node) {
  const app = startElectron(findElectron(node), process.argv.slice(2));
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
const node = await nodeForTools();
try {
  process.exitCode = await openWindow(node);
} catch (error) {
  if (!(error instanceof NoWindow)) throw error;
  console.error(
    `The window cannot open. ${error.message}\nStarting "winch serve" instead: open its address in a browser.`,
  );
  process.exitCode = await run(node, [path.join(root, 'dist/main/winch.cjs'), 'serve']);
}
