import type { ListFormat, ParsedLinks } from '../../../../src-shared/contract/parsed-links.ts';
import { refusal } from '../input-errors.ts';
import { DamagedArchiveError, OfficeArchive } from './archive.ts';
import { readDocx, readOdt } from './document.ts';
import { readOds } from './ods.ts';
import { readXlsx } from './xlsx.ts';

interface ArchiveFormat {
  format: ListFormat;
  matches(archive: OfficeArchive): boolean;
  read(archive: OfficeArchive): ParsedLinks;
}

const formats: ArchiveFormat[] = [
  { format: 'workbook', matches: (archive) => archive.has('xl/workbook.xml'), read: readXlsx },
  {
    format: 'workbook',
    matches: (archive) => archive.text('mimetype').includes('opendocument.spreadsheet'),
    read: readOds,
  },
  { format: 'document', matches: (archive) => archive.has('word/document.xml'), read: readDocx },
  {
    format: 'document',
    matches: (archive) => archive.text('mimetype').includes('opendocument.text'),
    read: readOdt,
  },
];

/** Reads a zip archive, if it is a workbook or a document. */
export function readArchive(bytes: Uint8Array): ParsedLinks {
  try {
    const archive = new OfficeArchive(bytes);
    const found = formats.find(({ matches }) => matches(archive));
    if (!found)
      return refusal('This archive is not an xlsx, ods, docx or odt file: unpack it, or paste its links');
    const parsed = found.read(archive);
    const isEmpty = parsed.requests.length + parsed.problems.length === 0;
    return { format: found.format, ...(isEmpty ? refusal(`This ${found.format} has no links`) : parsed) };
  } catch (error) {
    if (!(error instanceof DamagedArchiveError)) throw error;
    return refusal('This workbook or document is damaged or cut short: save it again, or as CSV');
  }
}
