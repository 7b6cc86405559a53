import type { IncomingHttpHeaders } from 'node:http';
import { hashAlgorithms, type Checksum } from '../../../../src-shared/contract/download.ts';
import { hexLengths } from '../../../../src-shared/contract/request.ts';

/**
 * One `algorithm=base64` item. Repr-Digest wraps the base64 in colons and may add parameters; the older Digest
 * does not.
 */
const DIGEST_ITEM = /^(md5|sha(?:-?(?:1|256|512))?)\s*=\s*(:?)([\w+/-]+={0,2})\2\s*(?:;|$)/i;

function parseItem(text: string): Checksum[] {
  const [, label = '', , base64 = ''] = DIGEST_ITEM.exec(text.trim()) ?? [];
  const name = label.toLowerCase().replace('-', '');
  const algorithm = hashAlgorithms.find((known) => known === (name === 'sha' ? 'sha1' : name));
  const hex = Buffer.from(base64, 'base64').toString('hex');
  return algorithm && hex.length === hexLengths[algorithm] ? [{ algorithm, hex }] : [];
}

/** The strongest digest that a response gives of the whole file, before any Content-Encoding is undone. */
export function digestFrom(headers: IncomingHttpHeaders): Checksum | null {
  const { 'repr-digest': current, digest: older } = headers;
  if (!current && !older) return null;
  const items = [current, older].flat().join(',').split(',');
  return items.flatMap(parseItem).sort((a, b) => b.hex.length - a.hex.length)[0] ?? null;
}
