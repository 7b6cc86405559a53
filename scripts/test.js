// `npm test -- ARGS` passes ARGS to Vitest.
import path from 'node:path';
import { run } from './run.js';
import { build, install, pinnedNode, root } from './setup.js';

install();
build();
const vitest = path.join(root, 'node_modules/vitest/vitest.mjs');
process.exitCode = await run(pinnedNode, [vitest, 'run', ...process.argv.slice(2)]);
