import { isBuiltin } from 'node:module';
import type { Plugin } from 'vite';

const PREFIX = '\0builtin:';

/**
 * Shortens the start of the `main` bundle. Node's own modules are loaded with `require`, because an `import` reads
 * every export, and so loads all that Node had put off: node:http brings the whole of fetch, for `http.WebSocket`.
 * And what every command needs goes in one file, where it would be split into dozens that each cost a look-up.
 * A library under got makes list formatters for its error messages as it loads, which starts ICU; they are put off.
 */
export const fastStart: Plugin = {
  name: 'fast-start',
  enforce: 'pre',
  applyToEnvironment: ({ name }) => name === 'main',
  // `require` itself comes from node:module.
  resolveId: (source, _importer, { kind }) =>
    kind === 'import-statement' && isBuiltin(source) && source !== 'node:module'
      ? PREFIX + source
      : undefined,
  load(id) {
    // Only got imports it, for an option that is off: ranges would share one connection.
    if (id === `${PREFIX}node:http2`) return 'module.exports = { constants: {} };';
    return id.startsWith(PREFIX) ? `module.exports = require('${id.slice(PREFIX.length)}');` : undefined;
  },
  transform: {
    filter: { id: /@sindresorhus[/\\]is[/\\]/ },
    handler: (code) =>
      code.replaceAll(/new Intl\.ListFormat\([^)]*\)/g, '{ format: (list) => $&.format(list) }'),
  },
  outputOptions: (options) => ({
    ...options,
    comments: false,
    codeSplitting: {
      groups: [{ name: 'common', test: /^\0builtin:|src-shared[/\\](contract|task|signal)[/\\]/ }],
    },
  }),
};
