import { useLanguage, type Catalogue } from '../src-shared/messages/catalogue.ts';
import { chooseLanguage, directionOf, type Language } from '../src-shared/messages/languages.ts';
import { storedPreferences } from './preferences.ts';

/**
 * Puts the user's language in use. The catalogue is fetched because a service worker cannot import a module on demand.
 * Chrome's own `i18n` would not do, since it can follow only the browser's language.
 */
export async function loadLanguage(): Promise<Language> {
  const { language: setting } = await storedPreferences();
  const choice = chooseLanguage(setting, [chrome.i18n.getUILanguage(), ...navigator.languages]);
  const response = await fetch(chrome.runtime.getURL(`languages/${choice.language}.json`));
  useLanguage(choice, (await response.json()) as Catalogue);
  return choice.language;
}

export async function loadPageLanguage(): Promise<void> {
  const language = await loadLanguage();
  document.documentElement.lang = language;
  document.documentElement.dir = directionOf(language);
}
