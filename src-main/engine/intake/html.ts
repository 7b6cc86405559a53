// Splits HTML into tags, text and comments.
import { Tokenizer } from 'htmlparser2';

/** `offset` is a position in the HTML. Names are in lower case, and character references are decoded. */
interface HtmlListener {
  onOpenTag(name: string, attributes: ReadonlyMap<string, string>, offset: number): void;
  onCloseTag(name: string): void;
  /** All the text between two tags. */
  onText(text: string, offset: number): void;
  onComment(text: string): void;
}

/**
 * Uses htmlparser2's tokenizer rather than its parser. No tree is needed, and the parser takes quadratic time on a
 * page that leaves its elements open.
 */
export function scanHtml(html: string, listener: HtmlListener): void {
  let tag = { name: '', attributes: new Map<string, string>(), offset: 0 };
  let attribute = { name: '', value: '' };
  let text = '';
  let textOffset = 0;

  const nameAt = (start: number, end: number): string => html.slice(start, end).toLowerCase();
  const addText = (more: string, offset: number): void => {
    if (text === '') textOffset = offset;
    text += more;
  };
  const flushText = (): void => {
    if (text !== '') listener.onText(text, textOffset);
    text = '';
  };
  const endTag = (): void => listener.onOpenTag(tag.name, tag.attributes, tag.offset);

  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      onopentagname(start, end) {
        flushText();
        tag = { name: nameAt(start, end), attributes: new Map(), offset: start };
      },
      onattribname(start, end) {
        attribute = { name: nameAt(start, end), value: '' };
      },
      onattribdata(start, end) {
        attribute.value += html.slice(start, end);
      },
      onattribentity(codePoint) {
        attribute.value += String.fromCodePoint(codePoint);
      },
      onattribend() {
        if (!tag.attributes.has(attribute.name)) tag.attributes.set(attribute.name, attribute.value);
      },
      onopentagend: endTag,
      onselfclosingtag: endTag,
      onclosetag(start, end) {
        flushText();
        listener.onCloseTag(nameAt(start, end));
      },
      ontext: (start, end) => addText(html.slice(start, end), start),
      ontextentity: (codePoint, end) => addText(String.fromCodePoint(codePoint), end),
      oncdata: (start, end, endLength) => addText(html.slice(start, end - endLength), start),
      oncomment: (start, end, endLength) => listener.onComment(html.slice(start, end - endLength)),
      ondeclaration: flushText,
      onprocessinginstruction: flushText,
      onend: flushText,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
}
