import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { EnvironmentOptions, Plugin } from 'vite';
import { languages } from '../src-shared/messages/languages.ts';

const ICON_SIZES = [16, 32, 48, 128];

const at = (relative: string): string => path.join(import.meta.dirname, '..', relative);
const read = (relative: string): Buffer => readFileSync(at(relative));

function manifest(): string {
  const { version } = JSON.parse(read('package.json').toString());
  const icons = Object.fromEntries(ICON_SIZES.map((size) => [size, `icon-${size}.png`]));
  const written = JSON.parse(read('src-extension/manifest.json').toString());
  return JSON.stringify(
    { ...written, version, description: '__MSG_description__', default_locale: 'en', icons },
    null,
    2,
  );
}

/** Emits the manifest, the pages and the icons, which the bundler misses because no script imports them. */
const otherFiles: Plugin = {
  name: 'extension-files',
  generateBundle() {
    const emit = (fileName: string, source: string | Buffer): string =>
      this.emitFile({ type: 'asset', fileName, source });
    emit('manifest.json', manifest());
    for (const name of ['ask.html', 'films.html', 'options.html', 'options.css'])
      emit(name, read(`src-extension/${name}`));
    for (const language of languages) {
      const { extension } = JSON.parse(read(`src-shared/messages/languages/${language}.json`).toString());
      emit(`languages/${language}.json`, JSON.stringify({ extension }, null, 2));
      // The browser itself shows the description, and reads it from a file in its own format.
      const messages = extension?.description ? { description: { message: extension.description } } : {};
      emit(`_locales/${language.replace('-', '_')}/messages.json`, JSON.stringify(messages, null, 2));
    }
    for (const size of ICON_SIZES) emit(`icon-${size}.png`, read(`assets/icons/${size}x${size}.png`));
  },
};

/** Firefox has no service workers, and Mozilla's store warns of a manifest that names one. So it gets a copy without. */
const firefoxCopy: Plugin = {
  name: 'firefox-copy',
  writeBundle() {
    const folder = at('dist/extension-firefox');
    const firefoxManifest = JSON.parse(manifest());
    delete firefoxManifest.background.service_worker;
    rmSync(folder, { recursive: true, force: true });
    cpSync(at('dist/extension'), folder, { recursive: true });
    writeFileSync(path.join(folder, 'manifest.json'), JSON.stringify(firefoxManifest, null, 2));
  },
};

/** Builds the extension. It is not minified, so the stores can review it. */
export const extensionBundle: EnvironmentOptions = {
  consumer: 'client',
  build: {
    target: ['chrome121', 'firefox140'],
    outDir: at('dist/extension'),
    emptyOutDir: true,
    copyPublicDir: false,
    minify: false,
    modulePreload: false,
    license: { fileName: 'licenses.md' },
    rolldownOptions: {
      input: {
        background: at('src-extension/background.ts'),
        options: at('src-extension/options.ts'),
        ask: at('src-extension/ask.ts'),
        films: at('src-extension/films.ts'),
      },
      output: { entryFileNames: '[name].js', chunkFileNames: 'shared-[name].js' },
      plugins: [otherFiles, firefoxCopy],
    },
  },
};
