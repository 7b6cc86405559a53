// `npm test -- ARGS` passes ARGS to Vitest.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { run } from './run.js';
import { build, install, pinnedNode, root } from './setup.js';

install();
build();
// Downloads Electron's binary if it is missing. Should that fail, the suites that need it say so.
spawnSync(pinnedNode, ['-e', 'require("electron")'], { cwd: root, stdio: ['ignore', 'inherit', 'ignore'] });
const vitest = path.join(root, 'node_modules/vitest/vitest.mjs');
process.exitCode = await run(pinnedNode, [vitest, 'run', ...process.argv.slice(2)]);
