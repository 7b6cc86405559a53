#!/usr/bin/env node
// The entry of the `winch` command. It imports as little as it can, because every run pays for it.
import module from 'node:module';
import manifest from '../../package.json' with { type: 'json' };
import { ChunkLoader } from './runtime/chunk-loader.ts';
import { CodeCache } from './runtime/code-cache.ts';

const args = process.argv.slice(2);

if (args.length === 1 && args[0] === '--version') {
  console.log(manifest.version);
} else {
  module.enableCompileCache?.();
  const cacheFolder = module.getCompileCacheDir?.();
  const loader = new ChunkLoader(
    import.meta.dirname,
    require,
    cacheFolder ? new CodeCache(cacheFolder) : undefined,
  );
  const { run } = loader.require('./program.cjs') as typeof import('./program.ts');
  void run(args, manifest.version, () => loader.renewCache());
}
