// Reads the enclosures of an RSS or Atom feed, such as a podcast's episodes.
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { extensionOf, impliesNonHtml } from '../files/kind.ts';
import { legalSuggestedName, nameFromUrl } from '../files/names.ts';
import { checkLinkCount, collect, refusal } from './input-errors.ts';
import { readLink } from './link.ts';
import { descendants, eachElement, type XmlElement } from './xml.ts';

interface Enclosure {
  line: number;
  link: string;
  mediaType: string;
  /** Of the item that it belongs to. */
  title: string;
}

const extensionsByMediaType = new Map(
  Object.entries({
    'application/epub+zip': 'epub',
    'application/pdf': 'pdf',
    'application/zip': 'zip',
    'audio/aac': 'aac',
    'audio/flac': 'flac',
    'audio/m4a': 'm4a',
    'audio/mp3': 'mp3',
    'audio/mp4': 'm4a',
    'audio/mpeg': 'mp3',
    'audio/ogg': 'ogg',
    'audio/opus': 'opus',
    'audio/wav': 'wav',
    'image/jpeg': 'jpg',
    'image/png': 'png',
    'video/m4v': 'm4v',
    'video/mp4': 'mp4',
    'video/quicktime': 'mov',
    'video/webm': 'webm',
  }),
);
/** The names that podcast hosts give every episode, and identifiers such as a UUID. */
const meaninglessName =
  /^(?:audio|default|download|enclosure|episode|file|listen|media|stream|video|[\da-f-]{16,})\.\w+$/i;

function enclosuresOf(item: XmlElement, ancestors: readonly XmlElement[]): Enclosure[] {
  const enclosures = item.children.filter(
    ({ name, attributes }) => name === 'enclosure' || (name === 'link' && attributes['rel'] === 'enclosure'),
  );
  // Media RSS lists one recording in several qualities, so only the first is taken.
  const media = descendants(item, 'content').filter(
    ({ attributes }) => attributes['url'] ?? attributes['src'],
  );
  const titles = item.children.filter(({ name }) => name === 'title');
  const title =
    (titles.find(({ prefix }) => prefix === '') ?? titles[0])?.text.replace(/\s+/g, ' ').trim() ?? '';

  return (enclosures.length > 0 ? enclosures : media.slice(0, 1)).map((element) => {
    const { url, href, src, 'rdf:resource': resource, type = '' } = element.attributes;
    const link = (url ?? href ?? src ?? resource ?? '').trim();
    let base: string | undefined;
    for (const { attributes } of [...ancestors, item, element])
      base = URL.parse(attributes['xml:base'] ?? '', base)?.href ?? base;
    return {
      line: element.line,
      link: (link && base && URL.parse(link, base)?.href) || link,
      mediaType: type,
      title,
    };
  });
}

/** A name made of the title, or null if the link's own name is better. `isShared`: other links have the same name. */
function nameFromTitle({ title, mediaType }: Enclosure, linkName: string, isShared: boolean): string | null {
  const hasType = impliesNonHtml(linkName);
  if (hasType && !isShared && !meaninglessName.test(linkName)) return null;
  const plainType = mediaType.toLowerCase().replace(/;.*|(?<=\/)x-/g, '');
  const extension = hasType ? extensionOf(linkName) : extensionsByMediaType.get(plainType);
  if (!extension || legalSuggestedName(title) === null) return null;
  return legalSuggestedName(extensionOf(title) === extension ? title : `${title}.${extension}`);
}

export function readFeed(xml: string): ParsedLinks {
  const enclosures = new Map<string, Enclosure>();
  const malformed = eachElement(xml, ['item', 'entry'], (item, ancestors) => {
    for (const enclosure of enclosuresOf(item, ancestors)) {
      if (enclosure.link !== '' && !enclosures.has(enclosure.link)) enclosures.set(enclosure.link, enclosure);
    }
    checkLinkCount(enclosures.size);
  });
  if (malformed) return { requests: [], problems: [malformed] };
  if (enclosures.size === 0) return refusal('This feed has no enclosures: its items link only to web pages');

  const linksNamed = new Map<string, number>();
  for (const link of enclosures.keys()) {
    const name = nameFromUrl(link);
    linksNamed.set(name, (linksNamed.get(name) ?? 0) + 1);
  }
  const parsed: ParsedLinks = { requests: [], problems: [] };
  for (const enclosure of enclosures.values()) {
    collect(parsed, enclosure.line, enclosure.link, () => {
      const url = readLink(enclosure.link);
      const linkName = nameFromUrl(url);
      const name = nameFromTitle(enclosure, linkName, (linksNamed.get(linkName) ?? 0) > 1);
      return [name ? { url, name } : { url }];
    });
  }
  return parsed;
}
