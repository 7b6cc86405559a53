import { SaxesParser } from 'saxes';
import type { LineProblem } from '../../../src-shared/contract/reading.ts';
import { problemAt } from './refusal.ts';

export interface XmlElement {
  /** Without any prefix. */
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
  line: number;
}

/** A Metalink nests six deep. */
const deepestNesting = 64;

class Malformed extends Error {}

/**
 * Hands over each element called `wanted` as it closes, so that a long document is never held whole.
 * No entity is expanded but XML's own five. Returns what stopped the reading, if anything did.
 */
export function eachElement(
  xml: string,
  wanted: string,
  take: (element: XmlElement) => void,
): LineProblem | null {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element) element.text += text;
  };
  parser.on('error', ({ message }) => {
    throw new Malformed(`This XML is malformed: ${/^[\d:]* ([\w ]*)/.exec(message)?.[1]}`);
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      throw new Malformed('This XML declares entities, which are not expanded');
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length === deepestNesting) throw new Malformed(`XML can nest at most ${deepestNesting} deep`);
    open.push({
      name: name.slice(name.indexOf(':') + 1),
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
    if (element?.name === wanted) take(element);
    else if (element) open.at(-1)?.children.push(element);
  });
  try {
    // The declaration must come first, which a paste with a blank line above it would break.
    parser.write(xml.replace(/^(\s*)<\?xml\s[^>\n]*>/, '$1')).close();
    return null;
  } catch (error) {
    if (error instanceof Malformed) return problemAt(parser.line, '', error.message);
    throw error;
  }
}
