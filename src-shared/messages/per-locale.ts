import { languageInUse } from './catalogue.ts';

/** A formatter of Intl is slow to make, so this makes it when it is first needed, and again when the locale changes. */
export function perLocale<Formatter>(create: (locale: string | undefined) => Formatter): () => Formatter {
  let cached: { locale: string | undefined; formatter: Formatter } | undefined;
  return () => {
    const { locale } = languageInUse();
    if (!cached || cached.locale !== locale) cached = { locale, formatter: create(locale) };
    return cached.formatter;
  };
}
