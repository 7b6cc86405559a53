// The languages that Winch speaks, and which of them a user gets.

/** Each by its own name, which a reader of it can find whatever language is in use. */
export const languageNames = {
  de: 'Deutsch',
  en: 'English',
  es: 'Español',
  fr: 'Français',
  'pt-BR': 'Português (Brasil)',
  ru: 'Русский',
  fa: 'فارسی',
  ja: '日本語',
  'zh-CN': '简体中文',
};

export type Language = keyof typeof languageNames;
export type LanguageSetting = Language | 'system';

export const languages = Object.keys(languageNames) as Language[];

export interface LanguageChoice {
  language: Language;
  /** For numbers and dates. It may add the user's region to the language. Undefined is the runtime's default. */
  locale: string | undefined;
}

export const directionOf = (language: Language): 'ltr' | 'rtl' => (language === 'fa' ? 'rtl' : 'ltr');

/** The script counts too, so that a reader of Traditional Chinese is not given Simplified. */
function languageAndScript(tag: string): string | undefined {
  try {
    const { language, script } = new Intl.Locale(tag).maximize();
    return `${language}-${script}`;
  } catch {
    // A system may report a name that is no language tag, such as `C`.
    return undefined;
  }
}

const languageOf = (tag: string): Language | undefined =>
  languages.find((language) => languageAndScript(language) === languageAndScript(tag));

/** `preferred` has the system's languages, best first. */
export function chooseLanguage(setting: LanguageSetting, preferred: readonly string[]): LanguageChoice {
  if (setting !== 'system')
    return { language: setting, locale: preferred.find((tag) => languageOf(tag) === setting) ?? setting };
  for (const tag of preferred) {
    const language = languageOf(tag);
    if (language) return { language, locale: language === 'en' ? undefined : tag };
  }
  return { language: 'en', locale: undefined };
}
