const rule = (name, from, to) => ({ name, severity: 'error', from, to });
const engine = '^src-main/engine';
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
    rule('only-engine-ts-at-the-top', { path: `${engine}/(?!engine\\.ts)[^/]+$` }, {}),
    rule(
      'only-the-registry-names-a-protocol',
      { pathNot: `${engine}/protocols/(registry\\.ts|[^/]+/)` },
      { path: `${engine}/protocols/[^/]+/` },
    ),
    rule(
      'protocols-use-each-other-through-index',
      { path: `${engine}/protocols/([^/]+)/` },
      {
        path: `${engine}/protocols/[^/]+/`,
        pathNot: [`${engine}/protocols/$1/`, '/protocols/[^/]+/index\\.ts$'],
      },
    ),
    rule(
      'sources-know-no-transfer',
      { path: `${engine}/protocols/(http|ftp|sftp|session|folder)/` },
      { path: `${engine}/transfer/` },
    ),
    rule(
      'transfer-knows-no-protocol',
      { path: `${engine}/transfer/` },
      { path: `${engine}/protocols/(registry|downloader)\\.ts|node_modules/got/` },
    ),
    rule('planning-does-no-io', { path: `${engine}/transfer/planning/` }, node),
    rule(
      'network-and-files-know-no-protocol',
      { path: `${engine}/(network|files)/` },
      { path: `${engine}/(protocols|transfer)/|node_modules/got/` },
    ),
    rule(
      'only-protocols-use-transfer',
      { pathNot: `${engine}/(protocols|transfer)/` },
      { path: `${engine}/transfer/` },
    ),
    rule(
      'lower-layers-know-no-queue',
      { path: `${engine}/(protocols|transfer|network|files|intake)/` },
      { path: `${engine}/(commands|queue|store|instance)/` },
    ),
    rule(
      'queue-knows-no-commands',
      { path: `${engine}/(queue|store)/` },
      { path: `${engine}/(commands|instance)/` },
    ),
    rule(
      'only-the-engine-uses-sqlite',
      { pathNot: '^src-main/engine/(store|instance)' },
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
