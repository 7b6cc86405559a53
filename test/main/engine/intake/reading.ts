import { expect } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';

/** The requests of content that must have no problem. */
export async function requestsIn(content, options?) {
  const { requests, problems } = await readLinks(content, options);
  expect(problems).toEqual([]);
  return requests;
}

export const linksIn = async (content, options?) =>
  (await requestsIn(content, options)).map(({ url }) => url);

/** The requests of content that must be read as `format`, with no problem. */
export async function requestsAs(format, content) {
  const parsed = await readLinks(content);
  expect(parsed).toMatchObject({ format, problems: [] });
  return parsed.requests;
}

/** The same text as editors on Unix and on Windows save it. */
export const savedForms = (text) => [
  text,
  Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}\r\n\r\n`),
  Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
];

/** The one problem of content that must give no request. */
export async function problemIn(content, options?) {
  const { requests, problems } = await readLinks(content, options);
  expect(requests).toEqual([]);
  expect(problems).toHaveLength(1);
  return problems[0];
}
