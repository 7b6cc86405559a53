import { parse, TYPE } from '@formatjs/icu-messageformat-parser';
import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { useLanguage } from '../../../src-shared/messages/catalogue.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { formatSize } from '../../../src-shared/messages/format.ts';
import { chooseLanguage, languages } from '../../../src-shared/messages/languages.ts';
import { addText } from '../../../src-shared/messages/window/forms.ts';
import { downloads } from '../../../src-shared/messages/window/words.ts';

const FOLDER = 'src-shared/messages/languages';
const read = (language) => JSON.parse(readFileSync(`${FOLDER}/${language}.json`, 'utf8'));
const use = (language, catalogue = read(language)) => useLanguage({ language, locale: language }, catalogue);

const messagesIn = (group, prefix = '') =>
  Object.entries(group).flatMap(([key, value]) =>
    typeof value === 'string' ? [[prefix + key, value]] : messagesIn(value, `${prefix}${key}.`),
  );

const argumentsIn = (elements) =>
  elements.flatMap((element) => {
    if (element.type === TYPE.literal || element.type === TYPE.pound) return [];
    return [element, ...Object.values(element.options ?? {}).flatMap(({ value }) => argumentsIn(value))];
  });
const argumentsOf = (message) => argumentsIn(parse(message, { ignoreTag: true }));
const placeholdersOf = (message) => [...new Set(argumentsOf(message).map(({ value }) => value))].sort();

afterEach(() => useLanguage({ language: 'en', locale: undefined }, {}));

it('has a file for each language, and no other', () => {
  expect(readdirSync(FOLDER).sort()).toEqual(languages.map((language) => `${language}.json`).sort());
});

describe.each(languages)('the catalogue %s', (language) => {
  const english = new Map(messagesIn(read('en')));
  const translated = messagesIn(read(language)).filter(([, message]) => message !== '');

  it('has only the keys of the English one, with the same placeholders', () => {
    const placeholders = (messageOf) =>
      Object.fromEntries(translated.map((entry) => [entry[0], placeholdersOf(messageOf(entry))]));
    expect(translated.filter(([key]) => !english.has(key))).toEqual([]);
    expect(placeholders(([, message]) => message)).toEqual(placeholders(([key]) => english.get(key)));
  });

  it('has only plural forms that the language knows', () => {
    const known = new Intl.PluralRules(language).resolvedOptions().pluralCategories;
    const forms = translated.flatMap(([, message]) =>
      argumentsOf(message).flatMap(({ options }) => Object.keys(options ?? {})),
    );
    expect(forms.filter((form) => !form.startsWith('=') && !known.includes(form))).toEqual([]);
  });
});

it.each([
  ['system', ['de-AT', 'en'], { language: 'de', locale: 'de-AT' }],
  ['system', ['it-IT', 'pt-PT'], { language: 'pt-BR', locale: 'pt-PT' }],
  ['system', ['zh-Hans-SG'], { language: 'zh-CN', locale: 'zh-Hans-SG' }],
  ['system', ['zh-TW', 'C', ''], { language: 'en', locale: undefined }],
  ['en', ['de-DE', 'en-GB'], { language: 'en', locale: 'en-GB' }],
  ['fa', ['de-DE'], { language: 'fa', locale: 'fa' }],
])('chooses for the setting %s on a system with %j', (setting, preferred, expected) => {
  expect(chooseLanguage(setting, preferred)).toEqual(expected);
});

it('follows the plural rules and the number formats of the language', () => {
  use('ru');
  expect([1, 3, 11, 21].map(downloads)).toEqual(['1 загрузка', '3 загрузки', '11 загрузок', '21 загрузка']);
  use('de');
  expect([addText.title, formatSize(3_900_000_000)]).toEqual([
    'Neuer Download',
    expect.stringMatching(/^3,9\sGB$/),
  ]);
});

it('falls back to English, with its plural rules, for a message that is missing or empty', () => {
  use('ru', { add: { title: '' } });
  expect([addText.title, downloads(21)]).toEqual(['New download', '21 downloads']);
});

it('keeps a path left to right inside Persian, and takes no text for syntax', () => {
  use('fa');
  expect(describeFailure({ code: 'disk-error', detail: '/a/{b}<c>' })).toContain('(\u2068/a/{b}<c>\u2069)');
});
