// Reads what matters to a download from the start of a web page: its title, and where it sends the browser next.
import { Parser } from 'htmlparser2';

export interface Page {
  title: string;
  /** The text that a browser would show, with a line for each block. */
  text: string;
  /** The content of `<meta http-equiv="refresh">`. */
  refresh: string | undefined;
  /** The `href` of `<base>`, against which the page's links are resolved. */
  base: string | undefined;
  /** The form by which Google Drive asks whether to download a file that is too large for its virus scan. */
  confirmation: { action: string; fields: [string, string][] } | undefined;
  hasPasswordField: boolean;
  hasForm: boolean;
  hasTable: boolean;
}

const HIDDEN_ELEMENTS = new Set(['script', 'style', 'template', 'svg']);
const BLOCK_ELEMENT = /^(?:h[1-6]|p|div|br|hr|li|tr|center|form)$/;
const CONFIRMATION_FORM_ID = /^download-?form$/i;

export function readPage(html: string): Page {
  const page: Page = {
    title: '',
    text: '',
    refresh: undefined,
    base: undefined,
    confirmation: undefined,
    hasPasswordField: false,
    hasForm: false,
    hasTable: false,
  };
  let hiddenDepth = 0;
  let isInTitle = false;
  let openForm: Page['confirmation'];

  const parser = new Parser({
    onopentag(tag, attributes) {
      const { id = '', method = 'get', action = '', type = '', name, value = '' } = attributes;
      if (HIDDEN_ELEMENTS.has(tag)) hiddenDepth++;
      if (hiddenDepth > 0) return;
      if (BLOCK_ELEMENT.test(tag)) page.text += '\n';
      isInTitle = tag === 'title';
      page.hasTable ||= tag === 'table';
      page.hasForm ||= tag === 'form';
      page.hasPasswordField ||= tag === 'input' && type.toLowerCase() === 'password';
      if (tag === 'base') page.base ??= attributes['href'];
      if (tag === 'meta' && attributes['http-equiv']?.toLowerCase() === 'refresh') {
        page.refresh ??= attributes['content'];
      }
      // A form that is posted may place an order, so it is never submitted.
      if (tag === 'form' && CONFIRMATION_FORM_ID.test(id) && method.toLowerCase() === 'get') {
        openForm = { action, fields: [] };
        page.confirmation ??= openForm;
      }
      if (tag === 'input' && name && type.toLowerCase() === 'hidden') openForm?.fields.push([name, value]);
    },
    ontext(text) {
      if (isInTitle) page.title += text;
      else if (hiddenDepth === 0) page.text += text;
    },
    onclosetag(tag) {
      if (HIDDEN_ELEMENTS.has(tag)) hiddenDepth--;
      if (BLOCK_ELEMENT.test(tag)) page.text += '\n';
      if (tag === 'form') openForm = undefined;
      isInTitle = false;
    },
  });
  parser.end(html);
  return page;
}
