// How each setting that has a text field is displayed and parsed.
import type { Settings } from '../../src-shared/contract/settings.ts';
import { fieldText } from '../../src-shared/messages/window/forms.ts';
import { settingsText } from '../../src-shared/messages/window/settings.ts';
import { optionalText, parseNumber, parseRate, rateAsText, requiredText } from '../ui/parse.ts';

type Value = Settings[keyof Settings];

export interface FieldKind {
  width: 'short' | 'long';
  show(value: Value): string;
  parse(text: string): Value;
  unit?(): string;
  placeholder?(): string;
  folder?: true;
}

function required<T>(value: T | null): T {
  if (value === null) throw new Error(fieldText.required);
  return value;
}

const count: FieldKind = { width: 'short', show: String, parse: parseNumber };
const seconds: FieldKind = { ...count, unit: () => settingsText.seconds };
const optionalNumber: FieldKind = {
  width: 'short',
  placeholder: () => fieldText.none,
  show: (value) => String(value ?? ''),
  parse: (typed) => (typed.trim() ? parseNumber(typed) : null),
};
const text: FieldKind = { width: 'long', show: (value) => String(value ?? ''), parse: optionalText };
const kindFolder: FieldKind = { ...text, folder: true, parse: requiredText };
const rate: FieldKind = {
  width: 'short',
  unit: () => fieldText.rateUnit,
  show: (value) => rateAsText(value as number | null),
  parse: parseRate,
};

export const fieldKinds = {
  folder: { ...text, folder: true },
  videoFolder: kindFolder,
  audioFolder: kindFolder,
  documentFolder: kindFolder,
  archiveFolder: kindFolder,
  imageFolder: kindFolder,
  programFolder: kindFolder,
  downloadsAtOnce: count,
  connections: count,
  limit: { ...rate, placeholder: () => fieldText.none },
  lowerLimit: { ...rate, parse: (typed) => required(parseRate(typed)) },
  seedRatio: optionalNumber,
  seedMinutes: { ...optionalNumber, unit: () => settingsText.minutes },
  uploadLimit: { ...rate, placeholder: () => fieldText.none },
  retries: count,
  connectSeconds: seconds,
  silenceSeconds: seconds,
  proxy: { ...text, placeholder: () => settingsText.systemProxy },
  userAgent: { ...text, placeholder: () => settingsText.ownUserAgent },
  onDownloadComplete: { ...text, placeholder: () => fieldText.none },
  port: count,
} satisfies Partial<Record<keyof Settings, FieldKind>>;

export type TypedSetting = keyof typeof fieldKinds;
