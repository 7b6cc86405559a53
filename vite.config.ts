import { svelte } from '@sveltejs/vite-plugin-svelte';
import path from 'node:path';
import { defineConfig, type EnvironmentOptions } from 'vite';
import { extensionBundle } from './scripts/extension-bundle.ts';
import { LICENSE_LIST, writeNotices } from './scripts/notices.ts';

const at = (relative: string): string => path.join(import.meta.dirname, relative);

/**
 * The parts of webtorrent that Winch does not use: WebRTC and uTP, which need native add-ons, and block
 * lists, its own storage and the making of torrents. The `overrides` in package.json keep the add-ons from being installed.
 */
const omittedModules = [
  '@thaunknown/simple-peer/lite.js',
  '@thaunknown/simple-websocket',
  'create-torrent',
  'fs-chunk-store',
  'load-ip-set',
  'utp-native',
];

/** Node code is bundled with its libraries, because a few large files load faster than hundreds of small ones. */
function nodeBundle(folder: string, input: Record<string, string>, format: 'es' | 'cjs'): EnvironmentOptions {
  const extension = format === 'es' ? 'js' : 'cjs';
  return {
    consumer: 'server',
    resolve: { noExternal: true, external: ['electron', 'better-sqlite3'] },
    build: {
      target: 'node20.18',
      outDir: at(folder),
      emptyOutDir: true,
      copyPublicDir: false,
      license: { fileName: LICENSE_LIST },
      rolldownOptions: {
        input,
        // ssh2 tries to load these optional add-ons, and works without them.
        external: ['cpu-features', /\.node$/],
        output: {
          format,
          entryFileNames: `[name].${extension}`,
          chunkFileNames: `[name]-[hash].${extension}`,
          dynamicImportInCjs: false,
          strict: true,
          comments: false,
        },
      },
    },
  };
}

const libraries = { task: at('src-shared/task/index.ts'), signal: at('src-shared/signal/index.ts') };

async function writeLibraryDeclarations(): Promise<void> {
  const { default: ts } = await import('typescript');
  const { emitSkipped } = ts
    .createProgram(Object.values(libraries), {
      strict: true,
      target: ts.ScriptTarget.ES2023,
      module: ts.ModuleKind.Preserve,
      lib: ['lib.es2023.d.ts', 'lib.webworker.d.ts'],
      types: [],
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: at('src-shared'),
      outDir: at('dist/lib/types'),
    })
    .emit();
  if (emitSkipped) throw new Error('Cannot write the type declarations. `npm run typecheck` says why.');
}

export default defineConfig({
  root: at('src-renderer'),
  base: './',
  logLevel: 'warn',
  resolve: { alias: omittedModules.map((find) => ({ find, replacement: at('scripts/omitted-module.cjs') })) },
  plugins: [svelte({ configFile: false })],
  environments: {
    client: {
      build: {
        target: 'chrome130',
        outDir: at('dist/renderer'),
        license: { fileName: LICENSE_LIST },
        emptyOutDir: true,
        rolldownOptions: { checks: { bundlerTimings: false } },
      },
    },
    main: nodeBundle(
      'dist/main',
      {
        winch: at('src-main/cli/launcher.ts'),
        'join-worker': at('src-main/engine/protocols/video/join-worker.ts'),
        desktop: at('src-main/desktop/main.ts'),
        'engine-worker': at('src-main/desktop/engine-worker.ts'),
        'torrent-worker': at('src-main/engine/protocols/torrent/worker/main.ts'),
      },
      'cjs',
    ),
    // One build, so that `winch/task` and `winch/signal` share one Task class.
    lib: nodeBundle('dist/lib', libraries, 'es'),
    // A sandboxed preload cannot be an ES module.
    preload: nodeBundle('dist/preload', { preload: at('src-main/desktop/preload.ts') }, 'cjs'),
    extension: extensionBundle,
  },
  builder: {
    async buildApp(builder) {
      for (const [name, environment] of Object.entries(builder.environments))
        if (name !== 'ssr') await builder.build(environment);
      await writeLibraryDeclarations();
      const bundles = ['main', 'renderer', 'preload', 'lib'].map((name) => at(`dist/${name}`));
      writeNotices(bundles, at('dist/THIRD-PARTY-NOTICES.txt'));
    },
  },
});
