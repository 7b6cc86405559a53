#!/usr/bin/env node
// The entry point of the `winch` command. It turns on Node's compile cache, and only then loads the program,
// because the cache covers only modules that are loaded afterwards.
import envPaths from 'env-paths';
import module from 'node:module';
import path from 'node:path';
import manifest from '../../package.json' with { type: 'json' };

/**
 * Node runs the code that it finds in its compile cache, so the cache goes in the user's own cache folder. The
 * default is the shared temporary folder, where another user could plant code.
 */
function enableCompileCache(): void {
  const { cache } = envPaths('winch', { suffix: '' });
  // An empty HOME gives a path relative to the current folder, which may be shared too.
  if (!path.isAbsolute(cache)) return;
  // Node has this function from version 22.8.
  module.enableCompileCache?.(path.join(cache, 'compile-cache'));
}

// The command of an installed app sets this. A program that Winch runs must not inherit it, in case that is Electron too.
delete process.env.ELECTRON_RUN_AS_NODE;

const args = process.argv.slice(2);

if (args.length === 1 && args[0] === '--version') {
  console.log(manifest.version);
} else {
  enableCompileCache();
  void import('./program.ts').then(({ run }) => run(args, manifest.version));
}
