// Reads the links of a Word document (.docx) or an OpenDocument text (.odt). Paragraphs are numbered as lines.
import type { ParsedLinks } from '../../../../src-shared/contract/parsed-links.ts';
import { collect } from '../input-errors.ts';
import { normalizeLink, startsAsLink, withoutInvisibles } from '../link.ts';
import { findLinks } from '../prose.ts';
import { descendants, type XmlElement } from '../xml.ts';
import { attributeOf, type OfficeArchive } from './archive.ts';
import { hyperlinkIn } from './formula.ts';

const linksInText = (text: string): string[] =>
  withoutInvisibles(text)
    .split('\n')
    .flatMap((line) => findLinks(line.trim()).links);

/** Word splits text into runs wherever its format or spelling changes, so a link can span several elements. */
function wordLinks(paragraph: XmlElement, targets: Map<string, string>): string[] {
  const links: string[] = [];
  let text = '';
  let field = '';
  let inLinkField = false;
  const addLink = (link: string | undefined): boolean => {
    if (link === undefined) return false;
    for (const typed of linksInText(text)) links.push(typed);
    text = '';
    links.push(link);
    return true;
  };
  const visit = (element: XmlElement): void => {
    const { name } = element;
    // The text of a hyperlink is not searched, because it is often the link cut short.
    if (name === 'hyperlink' && addLink(targets.get(attributeOf(element, 'id') ?? ''))) return;
    if (name === 'fldSimple' && addLink(hyperlinkIn(attributeOf(element, 'instr') ?? ''))) return;
    if (name === 'instrText') field += element.text;
    if (name === 'fldChar') {
      const startsText = attributeOf(element, 'fldCharType') === 'separate';
      inLinkField = addLink(hyperlinkIn(field)) && startsText;
      field = '';
    }
    if (name === 't' && !inLinkField) text += element.text;
    if (name === 'br' || name === 'tab') text += '\n';
    element.children.forEach(visit);
  };
  visit(paragraph);
  return links.concat(linksInText(text));
}

function openDocumentLinks(paragraph: XmlElement): string[] {
  const anchors = descendants(paragraph, 'a');
  let { text } = paragraph;
  for (const anchor of anchors) text = text.replace(anchor.text, ' ');
  return anchors.map((anchor) => attributeOf(anchor, 'href') ?? '').concat(linksInText(text));
}

function readParagraphs(
  archive: OfficeArchive,
  parts: string[],
  linkFinder: (part: string) => (paragraph: XmlElement) => string[],
): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  const seen = new Set<string>();
  let number = 0;
  for (const part of parts) {
    const linksOf = linkFinder(part);
    archive.each(part, ['p', 'h'], (paragraph) => {
      number++;
      for (const link of linksOf(paragraph).filter(startsAsLink)) {
        if (!seen.has(link)) collect(parsed, number, link, () => [{ url: normalizeLink(link) }]);
        seen.add(link);
      }
    });
  }
  return parsed;
}

export function readDocx(archive: OfficeArchive): ParsedLinks {
  return readParagraphs(archive, ['word/document.xml', 'word/footnotes.xml', 'word/endnotes.xml'], (part) => {
    const targets = archive.relationships(part);
    return (paragraph) => wordLinks(paragraph, targets);
  });
}

export const readOdt = (archive: OfficeArchive): ParsedLinks =>
  readParagraphs(archive, ['content.xml'], () => openDocumentLinks);
