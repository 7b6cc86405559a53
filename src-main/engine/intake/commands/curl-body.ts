// The body that curl's --data, --json and --form options make.
import { createHash } from 'node:crypto';
import { rejectInput } from '../input-errors.ts';
import type { Arguments, Option } from './arguments.ts';
import { FORM_TYPE, rejectLocalFile, type DownloadCommand } from './download-command.ts';

/** Encodes "name=content", "=content" or "content" as --data-urlencode does. "name@file" reads a file. */
export function urlEncoded(text: string): string {
  const equals = text.indexOf('=');
  if (equals < 0 && text.includes('@')) rejectLocalFile();
  const content = new URLSearchParams([['', text.slice(equals + 1)]]).toString().slice(1);
  return equals > 0 ? `${text.slice(0, equals)}=${content}` : content;
}

function dataOf([name, value]: Option): string[] {
  if (name === 'data-raw') return [value];
  if (name === 'data-urlencode') return [urlEncoded(value)];
  if (!/^(?:data|data-ascii|data-binary|json)$/.test(name)) return [];
  return value.startsWith('@') ? rejectLocalFile() : [value];
}

function formPartOf([name, field]: Option): string[] {
  if (name !== 'form' && name !== 'form-string') return [];
  const [, fieldName, value = ''] = /^([^="\r\n]*)=(.*)/s.exec(field) ?? [];
  if (fieldName === undefined) rejectInput("A form's field is written as name=value");
  if (name === 'form' && /^[@<]/.test(value)) rejectLocalFile();
  const content = name === 'form' ? value.replace(/;type=.*/s, '').replace(/^"(.*)"$/s, '$1') : value;
  return [`Content-Disposition: form-data; name="${fieldName}"\r\n\r\n${content}\r\n`];
}

function multipart(parts: string[]): DownloadCommand['body'] {
  // The boundary must not occur in the parts, and their own hash does not.
  const boundary = createHash('sha1').update(parts.join('')).digest('hex');
  return {
    text: `${parts.map((part) => `--${boundary}\r\n${part}`).join('')}--${boundary}--\r\n`,
    type: `multipart/form-data; boundary=${boundary}`,
  };
}

export function curlBody(args: Arguments): DownloadCommand['body'] {
  const parts = args.options.flatMap(formPartOf);
  const data = args.options.flatMap(dataOf);
  if (parts.length > 0 && data.length > 0) rejectInput('A command cannot have both --form and --data');
  if (parts.length > 0) return multipart(parts);
  if (data.length === 0) return undefined;
  return args.has(/^json$/)
    ? { text: data.join(''), type: 'application/json' }
    : { text: data.join('&'), type: FORM_TYPE };
}
