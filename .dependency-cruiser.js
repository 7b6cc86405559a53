const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const node = { dependencyTypes: ['core'] };

export default {
  forbidden: [
    rule('no-cycles', {}, { circular: true }),
    rule('shared-stands-alone', { path: '^src-shared' }, { path: '^src-(main|renderer|extension)' }),
    rule('only-main-uses-node', { path: '^src-(shared|renderer|extension)' }, node),
    rule(
      'primitives-have-no-dependencies',
      { path: '^src-shared/(task|signal)' },
      { pathNot: '^src-shared/(task|signal)' },
    ),
    rule('pages-know-only-the-contract', { path: '^src-(renderer|extension)' }, { path: '^src-main' }),
    rule('extension-knows-no-window', { path: '^src-extension' }, { path: '^src-renderer' }),
    rule('main-knows-no-page', { path: '^src-main' }, { path: '^src-(renderer|extension)' }),
    rule(
      'only-desktop-uses-electron',
      { pathNot: '^src-main/desktop' },
      { path: '^(node_modules/)?electron(/|$)' },
    ),
    rule('engine-knows-no-carrier', { path: '^src-main/engine' }, { path: '^src-main/(desktop|cli|server)' }),
    rule(
      'transfer-knows-no-protocol',
      { path: '^src-main/engine/transfer' },
      { path: '^src-main/engine/(http|queue|store|host)|node_modules/got/' },
    ),
    rule(
      'lower-layers-know-no-queue',
      { path: '^src-main/engine/(files|http|intake)' },
      { path: '^src-main/engine/(commands|queue|store|host)' },
    ),
    rule(
      'only-the-engine-uses-sqlite',
      { pathNot: '^src-main/engine/(store|host)' },
      { path: 'node_modules/better-sqlite3/' },
    ),
    rule(
      'only-the-engine-uses-the-store',
      { pathNot: '^src-main/engine' },
      { path: '^src-main/engine/(store|queue)' },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'svelte', 'node', 'default'],
    },
  },
};
