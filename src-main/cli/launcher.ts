#!/usr/bin/env node
// The entry of the `winch` command. It imports as little as it can, because every run pays for it.
import manifest from '../../package.json' with { type: 'json' };

const args = process.argv.slice(2);

if (args.length === 1 && args[0] === '--version') {
  console.log(manifest.version);
} else {
  const { default: module } = await import('node:module');
  module.enableCompileCache?.();
  const { run } = await import('./program.ts');
  await run(args, manifest.version);
}
