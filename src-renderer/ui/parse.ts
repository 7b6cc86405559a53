// Reads what is typed into fields. Each function returns the value, or throws an Error that says what is wrong.
import { validate } from '../../src-shared/contract/dispatch.ts';
import {
  connectionsSchema,
  headerSchema,
  linkSchema,
  rateSchema,
  type Header,
} from '../../src-shared/contract/request.ts';
import { fieldText } from '../../src-shared/messages/window/forms.ts';
import { inShortestUnit } from '../../src-shared/messages/window/limits.ts';
import { messageOf } from '../../src-shared/message-of.ts';

/** Decimal, like the speeds that the window shows. */
const MEGABYTE = 1_000_000;
const prefixes = ['', 'k', 'm', 'g'];
const RATE = /^(\d+(?:[.,]\d*)?|[.,]\d+)\s*([kmg]?)(i?b(?:\/s)?)?$/;

/** Persian and Arabic keyboards type digits of their own, and those of China and Japan may type wide ones. */
const withLatinDigits = (text: string): string =>
  text
    .normalize('NFKC')
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace('\u066b', '.');

/** Bytes a second, or null if it is empty. A bare number is in MB/s, which the field shows beside it. */
export function parseRate(text: string): number | null {
  if (!text.trim()) return null;
  const [, amount, prefix = '', byte = ''] = RATE.exec(withLatinDigits(text).trim().toLowerCase()) ?? [];
  if (!amount) throw new Error(fieldText.badRate);
  const unit = prefix || byte ? (byte.startsWith('i') ? 1024 : 1000) ** prefixes.indexOf(prefix) : MEGABYTE;
  // A comma is a decimal mark, except before a group of three digits.
  const number = Number(amount.replace(/^([1-9]\d*),(\d{3})$/, '$1$2').replace(',', '.'));
  return validate(rateSchema, Math.round(number * unit));
}

export function rateAsText(rate: number | null): string {
  if (rate === null) return '';
  const { amount, unit } = inShortestUnit(rate);
  return unit === 'MB/s' ? String(amount) : `${amount} ${unit}`;
}

export const optionalText = (text: string): string | null => text.trim() || null;

export function requiredText(text: string): string {
  if (!text.trim()) throw new Error(fieldText.required);
  return text.trim();
}

/** Returns NaN for text that is not a number, which the contract's schemas then reject with their own message. */
export const parseNumber = (text: string): number =>
  text.trim() ? Number(withLatinDigits(text).replace(/,(?!\d{3}$)/, '.')) : NaN;

export const parseConnections = (text: string): number | null =>
  text.trim() ? validate(connectionsSchema, parseNumber(text)) : null;

/** From and to the value of a `datetime-local` field. */
export function parseTime(text: string): number | null {
  if (!text) return null;
  const time = new Date(text).getTime();
  if (!(time >= 0)) throw new Error(fieldText.badTime);
  return time;
}

export function timeAsText(time: number | null): string {
  if (time === null) return '';
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export const parseLink = (text: string): string => validate(linkSchema, text.trim());

function parseLines<T>(text: string, parseLine: (line: string) => T): T[] {
  return text.split('\n').flatMap((line, index) => {
    try {
      return line.trim() ? [parseLine(line)] : [];
    } catch (error) {
      throw new Error(fieldText.onLine(index + 1, messageOf(error)), { cause: error });
    }
  });
}

export const parseLinks = (text: string): string[] => parseLines(text, parseLink);

export const parseHeaders = (text: string): Header[] =>
  parseLines(text, (line) => {
    const colon = line.indexOf(':');
    if (colon < 0) throw new Error(fieldText.badHeader);
    return validate(headerSchema, [line.slice(0, colon).trim(), line.slice(colon + 1).trim()]);
  });
