import type { Plugin } from 'vite';

const LEFT_OUT = '\0left-out';
/** got needs these only to open connections, which is Winch's job. Loading TLS also reads every root certificate. */
const UNUSED_BY_GOT = /^node:(http2|https|tls|dns)$/;

/** Shortens the start of the `main` bundle, by putting off or leaving out what its libraries load for nothing. */
export const fastStart: Plugin = {
  name: 'fast-start',
  enforce: 'pre',
  applyToEnvironment: ({ name }) => name === 'main',
  resolveId: (source, importer = '') =>
    UNUSED_BY_GOT.test(source) && /node_modules[/\\]got[/\\]/.test(importer) ? LEFT_OUT : undefined,
  load: (id) => (id === LEFT_OUT ? 'module.exports = { constants: {} };' : undefined),
  // A library under got makes list formatters for its error messages as it loads, which starts ICU.
  transform: {
    filter: { id: /@sindresorhus[/\\]is[/\\]/ },
    handler: (code) =>
      code.replaceAll(/new Intl\.ListFormat\([^)]*\)/g, '{ format: (list) => $&.format(list) }'),
  },
  outputOptions: (options) => ({ ...options, comments: false }),
};
