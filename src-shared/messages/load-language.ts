import { Signal } from '../signal/index.ts';
import { useLanguage, type Catalogue } from './catalogue.ts';
import { chooseLanguage, type Language, type LanguageSetting } from './languages.ts';

/** The bundler makes a file of each, so only the one in use is loaded. English is always at hand. */
const loaders: Record<Language, () => Promise<{ default: Catalogue }>> = {
  en: async () => ({ default: {} }),
  de: () => import('./languages/de.json'),
  es: () => import('./languages/es.json'),
  fa: () => import('./languages/fa.json'),
  fr: () => import('./languages/fr.json'),
  ja: () => import('./languages/ja.json'),
  'pt-BR': () => import('./languages/pt-BR.json'),
  ru: () => import('./languages/ru.json'),
  'zh-CN': () => import('./languages/zh-CN.json'),
};

/**
 * Puts the language for each setting in use, and then emits it. If its file cannot be loaded, as in a browser that has
 * lost its connection, its messages fall back to English.
 */
export function followLanguage(
  settings: Signal<LanguageSetting>,
  preferred: readonly string[],
): Signal<Language> {
  return settings
    .distinct()
    .switchMap(async (setting) => {
      const choice = chooseLanguage(setting, preferred);
      const loaded = await loaders[choice.language]().catch(loaders.en);
      return { choice, catalogue: loaded.default };
    })
    .map(({ choice, catalogue }) => {
      useLanguage(choice, catalogue);
      return choice.language;
    });
}
