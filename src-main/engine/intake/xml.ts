import { SaxesParser } from 'saxes';
import type { LineProblem } from '../../../src-shared/contract/parsed-links.ts';
import { problemAt } from './input-errors.ts';

export interface XmlElement {
  /** Without any prefix. */
  name: string;
  prefix: string;
  attributes: Record<string, string>;
  /** With the text of the elements inside it. */
  text: string;
  children: XmlElement[];
  line: number;
}

/** Real documents nest far less deep, so this rejects nothing but abusive input. */
const MAX_DEPTH = 64;

const openDocumentSpaces = new Map(Object.entries({ s: ' ', tab: '\t', 'line-break': '\n' }));

class MalformedXmlError extends Error {}

/**
 * Calls `onElement` with each element whose name is `wanted` as it closes, and then drops it, so that
 * the whole tree is never in memory.
 * Only XML's five predefined entities are expanded. Returns the problem that stopped the parser, or null.
 */
export function eachElement(
  xml: string,
  wanted: string[],
  onElement: (element: XmlElement, ancestors: readonly XmlElement[]) => void,
): LineProblem | null {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('error', ({ message }) => {
    throw new MalformedXmlError(`This XML is malformed: ${/^[\d:]* ([\w ]*)/.exec(message)?.[1]}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      throw new MalformedXmlError('This XML declares entities, which are not expanded');
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length === MAX_DEPTH) throw new MalformedXmlError(`XML can nest at most ${MAX_DEPTH} deep`);
    open.push({
      name: name.slice(name.indexOf(':') + 1),
      prefix: name.slice(0, name.indexOf(':') + 1),
      attributes,
      text: '',
      children: [],
      line: parser.line,
    });
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open.pop();
    if (!element) return;
    if (wanted.includes(element.name)) return onElement(element, open);
    open.at(-1)?.children.push(element);
    // OpenDocument writes white space as empty elements.
    addText(
      element.prefix === 'text:' ? (openDocumentSpaces.get(element.name) ?? element.text) : element.text,
    );
  });
  try {
    // The XML declaration is removed, because the parser rejects one that follows a pasted blank line.
    parser.write(xml.replace(/^(\s*)<\?xml\s[^>\n]*>/, '$1').replace(/\p{Cc}$/u, '')).close();
    return null;
  } catch (error) {
    if (error instanceof MalformedXmlError) return problemAt(parser.line, '', error.message);
    throw error;
  }
}

/** The elements called `name` anywhere inside `parent`, in document order. */
export function descendants(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.flatMap((child) => (child.name === name ? child : descendants(child, name)));
}
