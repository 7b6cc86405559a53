// Recognises the things that servers send to a person in place of a file, and finds the words to quote from them.
import type { Page } from './page.ts';

export interface Notice {
  /** The title, the error's message or the first line. */
  quote: string;
  /** Whether it reads as an error, a sign-in form, a quota notice or a countdown. */
  isNotice: boolean;
}

const MAX_QUOTE_CHARACTERS = 120;
/** A notice says little. A page with more text is an article, even if it has a sign-in box or discusses errors. */
const MAX_NOTICE_PAGE_CHARACTERS = 1500;
const MAX_NOTICE_TEXT_CHARACTERS = 300;

const NOTICE_PHRASE = new RegExp(
  [
    '(?:access|permission) (?:is )?denied|need (?:access|permission)|forbidden|unauthori[sz]ed',
    '(?:file|page|404) not found|no longer (?:available|exists)|(?:temporarily|service) unavailable',
    '(?:link|session|token|request) (?:has |is )?(?:expired|invalid)|has been (?:removed|deleted)',
    '(?:quota|limit) (?:has been |was )?(?:exceeded|reached)|too many (?:requests|users|downloads)',
    'try again (?:later|in|tomorrow)|please wait|server error|an error (?:has )?occurred',
    'please (?:sign|log) ?in|(?:sign|log) ?in (?:to continue|to download|required)',
    'download (?:will|should) (?:start|begin)|download (?:starts|begins) in|download anyway|virus scan',
    "just a moment|checking your browser|verify (?:that )?you(?: are|'re) (?:a )?human",
  ].join('|'),
  'i',
);
/** A title that is one of these words, alone or beside the site's name. */
const NOTICE_TITLE =
  /(?:^|[-–—|:·] )(?:(?:sign|log)[ -]?(?:in|on)(?: to .*)?|error(?: \d+)?|warning|not found|[45]\d\d)(?:$| ?[-–—|:·!])/i;

/** One line of plain text, without the characters that could move a terminal's cursor or reorder what is shown. */
function quoteOf(text: string): string {
  const line = text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ').trim();
  const characters = [...line.slice(0, 4 * MAX_QUOTE_CHARACTERS)];
  if (characters.length <= MAX_QUOTE_CHARACTERS) return line;
  return `${characters.slice(0, MAX_QUOTE_CHARACTERS).join('')}…`;
}

const firstLineOf = (text: string): string => /\S.*/.exec(text)?.[0] ?? '';

export function noticeInPage(page: Page): Notice {
  const quote = quoteOf(page.title) || quoteOf(firstLineOf(page.text));
  const text = page.text.replace(/\s+/g, ' ');
  const isShort = text.length <= MAX_NOTICE_PAGE_CHARACTERS;
  const isShortNotice = isShort && (page.hasPasswordField || NOTICE_PHRASE.test(`${quote} ${text}`));
  const hasNoticeTitle = NOTICE_TITLE.test(quote) && (isShort || page.hasPasswordField);
  return { quote, isNotice: isShortNotice || hasNoticeTitle };
}

const JSON_MESSAGE =
  /"(?:message|msg|error|error_?(?:description|message)|detail)"\s*:\s*"((?:\\.|[^"\\])+)"/gi;
const ERROR_KEY = /^(?:errors?|error_?(?:code|message|description)|err(?:code|msg|no))$/i;
const STATUS_KEY = /^(?:code|status|status_?code|success|ok)$/i;

function isErrorField([key, value]: [string, unknown]): boolean {
  if (ERROR_KEY.test(key)) return Boolean(value) && !(Array.isArray(value) && value.length === 0);
  return (
    STATUS_KEY.test(key) &&
    /^(?:[45]\d\d|false|error|fail(?:ed|ure)?)$/i.test(JSON.stringify(value).replaceAll('"', ''))
  );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function noticeInJson(text: string): Notice {
  // The longest is the sentence, where another holds only a code.
  const messages = [...text.matchAll(JSON_MESSAGE)].map(([, escaped]) => parseJson(`"${escaped}"`));
  const [message] = messages.filter((each) => typeof each === 'string').sort((a, b) => b.length - a.length);
  const fields = Object.entries(parseJson(text) ?? {});
  return {
    quote: quoteOf(message ?? text),
    isNotice: fields.some(isErrorField) || (fields.length > 0 && NOTICE_PHRASE.test(message ?? '')),
  };
}

function noticeInXml(text: string): Notice {
  const root = /<(?:\w+:)?(\w+)/.exec(text)?.[1] ?? '';
  const message = /<(?:message|faultstring)>([^<]+)/i.exec(text)?.[1];
  return {
    quote: quoteOf(message ?? text.replace(/<[^<>]*>/g, ' ')),
    isNotice: /error|exception|^fault$/i.test(root),
  };
}

/** For text that is not a web page: JSON, XML or plain words. */
export function noticeInText(text: string): Notice {
  const trimmed = text.trim();
  if (trimmed.startsWith('{')) return noticeInJson(trimmed);
  if (trimmed.startsWith('<')) return noticeInXml(trimmed);
  const quote = quoteOf(firstLineOf(trimmed));
  const isShort = trimmed.length <= MAX_NOTICE_TEXT_CHARACTERS;
  return { quote, isNotice: isShort && (NOTICE_PHRASE.test(quote) || NOTICE_TITLE.test(quote)) };
}
