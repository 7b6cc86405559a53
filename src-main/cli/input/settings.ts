// Parses and formats the names and values of settings for `winch config`.
import { validate } from '../../../src-shared/contract/dispatch.ts';
import {
  defaultSettings,
  settingsChangeSchema,
  type Settings,
} from '../../../src-shared/contract/settings.ts';
import { readProxy, readRate } from '../../engine/intake/index.ts';
import { readProgram } from './local-files.ts';
import { invalid, labelErrors, readFolder, readUserAgent, readWholeNumber } from './values.ts';

type Key = keyof Settings;

const NONE = 'none';
const keys = Object.keys(defaultSettings) as Key[];

export const showSetting = (value: Settings[Key]): string => String(value ?? NONE);

/** Finds a setting by name, ignoring case, dashes and underscores: `downloads-at-once` is `downloadsAtOnce`. */
export function readKey(text: string): Key {
  const plain = text.replace(/[-_]/g, '').toLowerCase();
  const key = keys.find((each) => each.toLowerCase() === plain);
  if (!key) throw invalid(`There is no setting "${text}". "winch config get" lists them`);
  return key;
}

function readSwitch(text: string): boolean {
  if (/^(true|on|yes|1)$/i.test(text)) return true;
  if (/^(false|off|no|0)$/i.test(text)) return false;
  throw invalid('Must be true or false');
}

function readValue(key: Key, text: string): unknown {
  const byDefault = defaultSettings[key];
  if (byDefault === null && text === NONE) return null;
  if (key === 'limit' || key === 'uploadLimit') return readRate(text) || null;
  if (key === 'lowerLimit') return readRate(text);
  if (key === 'seedRatio') return Number(text);
  if (key === 'seedMinutes') return readWholeNumber(text);
  if (key === 'proxy') return readProxy(text);
  if (key === 'folder') return readFolder(text);
  if (key === 'userAgent') return readUserAgent(text);
  if (key === 'onDownloadComplete') return readProgram(text);
  if (typeof byDefault === 'boolean') return readSwitch(text);
  return typeof byDefault === 'number' ? readWholeNumber(text) : text;
}

/** The change that gives a setting the value in `text`, or its default if there is no text. */
export function readChange(name: string, text?: string): Partial<Settings> {
  const key = readKey(name);
  if (key === 'downloadsAtOnce' && (text === undefined || text === 'auto')) {
    return { downloadsAtOnce: defaultSettings.downloadsAtOnce, automaticAtOnce: true };
  }
  return labelErrors(key, () =>
    validate(settingsChangeSchema, {
      [key]: text === undefined ? defaultSettings[key] : readValue(key, text),
    }),
  );
}
