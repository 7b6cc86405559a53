// Looks messages up in the language in use. That is English until `useLanguage` is called, as it never is by the command
// line or the engine. The files in languages/ hold the messages, in the ICU syntax.
import { IntlMessageFormat } from 'intl-messageformat';
import { directionOf, type LanguageChoice } from './languages.ts';
import english from './languages/en.json' with { type: 'json' };

export interface Catalogue {
  [key: string]: string | Catalogue;
}

type English = typeof english;
type Values = Record<string, string | number>;

/** The keys of a catalogue's messages, with a dot between the levels. */
type KeyIn<Group> = {
  [Key in keyof Group & string]: Group[Key] extends string ? Key : `${Key}.${KeyIn<Group[Key]>}`;
}[keyof Group & string];

type Translate<Group> = (key: KeyIn<Group>, values?: Values) => string;

const FIRST_STRONG_ISOLATE = '\u2068';
const POP_DIRECTIONAL_ISOLATE = '\u2069';

let choice: LanguageChoice = { language: 'en', locale: undefined };
let translations: Catalogue = {};
const compiled = new Map<string, IntlMessageFormat>();

export const languageInUse = (): LanguageChoice => choice;

export function useLanguage(chosen: LanguageChoice, catalogue: Catalogue): void {
  choice = chosen;
  translations = catalogue;
  compiled.clear();
}

function find(catalogue: Catalogue, key: string): string | undefined {
  let found: Catalogue | string | undefined = catalogue;
  for (const part of key.split('.')) found = typeof found === 'object' ? found[part] : undefined;
  // Translators' tools write an empty string for a message that is not translated yet.
  return typeof found === 'string' && found !== '' ? found : undefined;
}

function compile(key: string): IntlMessageFormat {
  const translation = find(translations, key);
  // A message that falls back to English needs the plural rules of English too.
  const language = translation === undefined ? 'en' : choice.language;
  return new IntlMessageFormat(translation ?? find(english, key) ?? key, language, undefined, {
    ignoreTag: true,
  });
}

/** Keeps a link or a path in its own direction inside a right-to-left sentence. */
function isolate(values: Values): Values {
  const entries = Object.entries(values).map(([name, value]) => [
    name,
    typeof value === 'string' ? FIRST_STRONG_ISOLATE + value + POP_DIRECTIONAL_ISOLATE : value,
  ]);
  return Object.fromEntries(entries);
}

function format(key: string, values: Values = {}): string {
  const message = compiled.get(key) ?? compile(key);
  compiled.set(key, message);
  return String(message.format(directionOf(choice.language) === 'rtl' ? isolate(values) : values));
}

export const translate: Translate<English> = format;

/** An object in the shape of `group`, whose messages are looked up each time that they are read. */
function liveMessages(group: Catalogue, groupKey: string): object {
  const messages = {};
  for (const [name, value] of Object.entries(group)) {
    const key = `${groupKey}.${name}`;
    const property =
      typeof value === 'string' ? { get: () => format(key) } : { value: liveMessages(value, key) };
    Object.defineProperty(messages, name, { ...property, enumerable: true, configurable: true });
  }
  return messages;
}

/**
 * One section of the catalogue, as an object with a property for each message. `defineFunctions` replaces the messages
 * that have placeholders by functions, which give those placeholders their types and formats. A string that has been
 * read does not follow a change of language, so none may be kept in a module's constant.
 */
export function section<Name extends keyof English, Functions extends object = object>(
  name: Name,
  defineFunctions?: (t: Translate<English[Name]>) => Functions,
): Readonly<Omit<English[Name], keyof Functions> & Functions> {
  const functions = defineFunctions?.((key, values) => format(`${name}.${key}`, values)) ?? {};
  const messages = Object.defineProperties(
    liveMessages(english[name], name),
    Object.getOwnPropertyDescriptors(functions),
  );
  return messages as Omit<English[Name], keyof Functions> & Functions;
}
