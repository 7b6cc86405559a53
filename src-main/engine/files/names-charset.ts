// Decodes file names and other text whose charset is missing or older than UTF-8.
import { isUtf8 } from 'node:buffer';

/** The languages, or languages in a script, whose computers used each charset before UTF-8. */
const legacyCharsets = {
  big5: 'zh-Hant yue',
  gb18030: 'zh',
  shift_jis: 'ja',
  'euc-kr': 'ko',
  'windows-874': 'th',
  'windows-1250': 'bs cs hr hu pl ro sk sl sq sr-Latn',
  'windows-1251': 'ba be bg kk ky mk mn ru sr tg tt uk',
  'windows-1253': 'el',
  'windows-1254': 'az tr',
  'windows-1255': 'he',
  'windows-1256': 'ar fa ur',
  'windows-1257': 'et lt lv',
  'windows-1258': 'vi',
};

export const westernCharset = 'windows-1252';

/** The charset that was usual before UTF-8 for a locale such as "ja-JP" or "ru_RU.UTF-8". */
export function legacyCharset(locale: string): string {
  try {
    const { language, script } = new Intl.Locale(
      locale.replace(/[.@].*/s, '').replaceAll('_', '-'),
    ).maximize();
    const tags = [`${language}-${script}`, language];
    const match = Object.entries(legacyCharsets).find(([, languages]) =>
      languages.split(' ').some((tag) => tags.includes(tag)),
    );
    return match?.[0] ?? westernCharset;
  } catch {
    return westernCharset; // "C" and other locales that name no language
  }
}

/** Null if the charset is unknown, or the bytes are not text in it. */
export function decodeAs(charset: string, bytes: Uint8Array): string | null {
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    // Streaming keeps some releases of Node from reading windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return null;
  }
}

/** Reads bytes that name no charset: as UTF-8 if they can be, else as the locale's legacy charset. */
export function decodeGuessingCharset(bytes: Buffer, locale: string): string {
  if (isUtf8(bytes)) return bytes.toString();
  return decodeAs(legacyCharset(locale), bytes) ?? bytes.toString('latin1');
}

/** The bytes that `text` spells with %XX escapes. A stray percent sign stands for itself. */
export function percentBytes(text: string): Buffer {
  const unescaped = Buffer.from(text)
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(unescaped, 'latin1');
}
