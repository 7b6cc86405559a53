// `npm test -- ARGS` passes ARGS to Vitest.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { run } from './run.js';
import { build, install, nodeForTools, root } from './setup.js';

install();
build();
const node = await nodeForTools();
// Downloads Electron's binary if it is missing. Should that fail, the suites that need it say so.
spawnSync(node, ['-e', 'require("electron")'], { cwd: root, stdio: ['ignore', 'inherit', 'ignore'] });
// Some tests run TypeScript in child processes, which Node does unasked only from version 22.18.
if (node === process.execPath && !process.features.typescript) {
  process.env.NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ''} --experimental-strip-types --no-warnings`;
}
const vitest = path.join(root, 'node_modules/vitest/vitest.mjs');
process.exitCode = await run(node, [vitest, 'run', ...process.argv.slice(2)]);
