// The file name that a table's row or a JSON object gives its link.
import { extensionOf, hasFileExtension, impliesNonHtml, kindOf } from '../files/kind.ts';
import { legalSuggestedName, nameFromUrl } from '../files/names.ts';

/** Gives the text of a record's column or key. Keys are as `fieldKey` returns them. */
type FieldReader = (key: string) => string | undefined;

/** Makes "File name", "file_name" and "fileName" the same key. */
export const fieldKey = (label: string): string => label.toLowerCase().replace(/[\s_-]/g, '');

/** Whether the record is from Winch's own export, or from `winch list --json`. */
export const isOwnExport = (field: FieldReader): boolean =>
  ['id', 'name', 'url'].every((key) => field(key) !== undefined) &&
  (field('path') ?? field('state')) !== undefined;

/** A "name" can as well be a title, such as "Node.js", so it needs a file type that fits the link. */
function fitsLink(name: string, linkName: string): boolean {
  return impliesNonHtml(linkName) ? extensionOf(name) === extensionOf(linkName) : kindOf(name) !== 'other';
}

/** Undefined if the record gives no name, or only the one that the link has anyway. */
export function recordName(field: FieldReader, url: string): string | undefined {
  const fileName = field('filename');
  const name = fileName || field('name');
  if (!name || url.endsWith(`/${name}`)) return undefined;
  const isOwn = isOwnExport(field);
  if (!isOwn && !hasFileExtension(name)) return undefined;
  const linkName = nameFromUrl(url);
  if (!isOwn && !fileName && !fitsLink(name, linkName)) return undefined;
  const legal = legalSuggestedName(name.split(/[/\\]/).at(-1) ?? '');
  return legal !== null && legal !== linkName ? legal : undefined;
}
