// Where a response that is not a redirect sends the browser next: a refresh, or Google Drive's confirmation form.
import { limits } from '../../../../src-shared/contract/limits.ts';
import type { Page } from './page.ts';
import { escapeHeaderBytes } from './redirects.ts';

export interface NextStep {
  url: URL;
  /** A countdown is waited for, as a server may refuse a request that comes early. */
  delayMs: number;
}

/** A longer refresh reloads news or ends a session, and is no countdown to a download. */
const MAX_DELAY_MS = 120_000;

/** `5; url='/file.zip'`. As in browsers, the word `url` and the quotes are optional, and a comma may separate. */
const REFRESH = /^\s*([\d.]+)(?:\s*$|[\s;,]+(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*)))/is;

function parseRefresh(content: string | undefined, pageUrl: URL, base: URL): NextStep | undefined {
  const match = REFRESH.exec(content ?? '');
  if (!match) return undefined;
  const link = (match[2] ?? match[3] ?? match[4] ?? '').trim();
  const url = link === '' ? pageUrl : URL.parse(link, base.href);
  return url ? { url, delayMs: parseFloat(match[1] ?? '') * 1000 } : undefined;
}

function submitConfirmation(form: Page['confirmation'], base: URL): NextStep | undefined {
  const url = form && URL.parse(form.action, base.href);
  if (!url) return undefined;
  for (const [name, value] of form.fields) url.searchParams.set(name, value);
  return url.searchParams.has('confirm') ? { url, delayMs: 0 } : undefined;
}

export function nextStepOf(
  pageUrl: URL,
  refreshHeader: string | undefined,
  page: Page | undefined,
): NextStep | undefined {
  const base = URL.parse(page?.base ?? '', pageUrl.href) ?? pageUrl;
  const steps = [
    parseRefresh(refreshHeader && escapeHeaderBytes(refreshHeader), pageUrl, pageUrl),
    parseRefresh(page?.refresh, pageUrl, base),
    submitConfirmation(page?.confirmation, base),
  ];
  return steps.find((step) => step && canFollow(step));
}

const canFollow = ({ url, delayMs }: NextStep): boolean =>
  /^https?:$/.test(url.protocol) && url.href.length <= limits.linkCharacters && delayMs <= MAX_DELAY_MS;
