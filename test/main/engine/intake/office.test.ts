import { deflateRawSync, constants } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { CommandError } from '../../../../src-shared/contract/command-error.ts';
import { problemIn, requestsAs } from './reading.ts';

const zip = (parts) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), {
    mtime: '2020-01-01',
  });
const relationships = (targets) =>
  `<Relationships>${Object.entries(targets)
    .map(([id, target]) => `<Relationship Id="${id}" Target="${target}"/>`)
    .join('')}</Relationships>`;
const expected = ['behind?a&b', 'typed', 'formula', 'last'].map((path) => ({ url: `http://h/${path}` }));

const workbook = (lastCell = '<c t="inlineStr"><is><t>http://h/last</t></is></c>') =>
  zip({
    'xl/workbook.xml': '<workbook><sheets><sheet r:id="b"/><sheet r:id="a"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': relationships({
      a: 'worksheets/sheet1.xml',
      b: '/xl/worksheets/sheet2.xml',
    }),
    'xl/sharedStrings.xml':
      '<sst><si><t>Link</t></si><si><t>http://h/beh…</t></si><si><r><t>http://h/</t></r><r><t>typed</t></r><rPh><t>x</t></rPh></si></sst>',
    'xl/worksheets/sheet1.xml': `<worksheet><sheetData><row r="7">${lastCell}</row></sheetData></worksheet>`,
    'xl/worksheets/sheet2.xml': `<worksheet><sheetData><row r="1"><c r="B1" t="s"><v>0</v></c></row>
      <row r="2"><c r="A2"><v>2</v></c><c r="AB2" t="s"><v>1</v></c></row><row r="4"><c r="B4" t="s"><v>2</v></c></row>
      <row><c t="str"><f>HYPERLINK("http://h/formula","Get")</f><v>Get</v></c></row></sheetData>
      <hyperlinks><hyperlink ref="AB2" r:id="h"/><hyperlink ref="B1" location="Sheet1!A1"/></hyperlinks></worksheet>`,
    'xl/worksheets/_rels/sheet2.xml.rels': relationships({ h: 'http://h/behind?a&amp;b' }),
  });

const cell = (content, attributes = '') =>
  `<table:table-cell ${attributes}><text:p>${content}</text:p></table:table-cell>`;
const anchor = '<text:a xlink:href="http://h/behind?a&amp;b">http://h/beh…</text:a>';
const spreadsheet = zip({
  mimetype: 'application/vnd.oasis.opendocument.spreadsheet',
  'content.xml': `<office:document-content><table:table>
    <table:table-row>${cell(anchor)}<table:table-cell table:number-columns-repeated="16000"/>${cell('http://h/<text:span>ty</text:span>ped')}</table:table-row>
    <table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>
    <table:table-row>${cell('Get', `table:formula='of:=HYPERLINK("http://h/formula";"Get")'`)}</table:table-row></table:table>
    <table:table><table:table-row>${cell('http://h/last')}</table:table-row></table:table></office:document-content>`,
});
const openText = zip({
  mimetype: 'application/vnd.oasis.opendocument.text',
  'content.xml': `<office:text><text:p>${anchor} or http://h/typed<text:line-break/>http://h/formula</text:p><text:h>http://h/last</text:h></office:text>`,
});

const run = (text) => `<w:r><w:t>${text}</w:t></w:r>`;
const fieldMark = (type) => `<w:r><w:fldChar w:fldCharType="${type}"/></w:r>`;
const wordDocument = zip({
  'word/document.xml': `<w:document><w:body><w:p><w:hyperlink r:id="h">${run('http://h/beh…')}</w:hyperlink></w:p>
    <w:p>${run('See http://h/')}${run('typed.')}<w:r><w:br/></w:r>${run('Thanks')}</w:p>
    <w:p>${fieldMark('begin')}<w:r><w:instrText> HYPERLINK "http://h/formula" </w:instrText></w:r>${fieldMark('separate')}${run('http://h/for…')}${fieldMark('end')}</w:p>
    <w:tbl><w:tr><w:tc><w:p>${run('http://h/last')}</w:p></w:tc></w:tr></w:tbl></w:body></w:document>`,
  'word/_rels/document.xml.rels': relationships({
    h: 'http://h/behind?a&amp;b',
    unused: 'http://h/template',
  }),
});

test.each([
  ['xlsx', 'workbook', workbook()],
  ['ods', 'workbook', spreadsheet],
  ['docx', 'document', wordDocument],
  ['odt', 'document', openText],
])('an %s file gives the links in its text and behind it', async (_, format, bytes) => {
  expect(await requestsAs(format, bytes)).toEqual(expected);
});

test('a link that a formula calculates is reported with its row', async () => {
  const { problems } = await readLinks(
    workbook('<c t="str"><f>HYPERLINK("http://h/"&amp;A1,"Get")</f><v>Get</v></c>'),
  );
  expect(problems).toEqual([{ line: 7, text: 'Get', reason: expect.stringContaining('formula') }]);
});

test.each([
  [workbook().subarray(0, 600), /damaged/],
  [workbook('<c>'), /damaged/],
  [zip({ 'links.txt': 'http://h/a' }), /unpack it/],
  [zip({ 'word/document.xml': '<w:p/>' }), /no links/],
])('an archive that cannot be read says why (%#)', async (bytes, reason) => {
  expect((await problemIn(bytes)).reason).toMatch(reason);
});

test('a workbook that unpacks past the limit is refused, although it states a small size', async () => {
  const mebibyte = deflateRawSync(Buffer.alloc(1024 ** 2), { finishFlush: constants.Z_FULL_FLUSH });
  const packed = Buffer.concat([...Array(300).fill(mebibyte), deflateRawSync('')]);
  const small = Buffer.from(zip({ 'content.xml': 'x' }));
  const header = small.subarray(0, 30 + 'content.xml'.length);
  header.writeUInt32LE(packed.length, 18);
  await expect(readLinks(Buffer.concat([header, packed, small.subarray(-22)]))).rejects.toThrow(
    'unpack to at most 256 MiB',
  );
});

test('any damage to a file gives links or a message', async () => {
  const files = fc.constantFrom(workbook(), spreadsheet, wordDocument, openText);
  await fc.assert(
    fc.asyncProperty(files, fc.nat(), fc.nat(255), async (file, position, byte) => {
      const damaged = file.with(position % file.length, byte);
      const result = await readLinks(damaged).catch((error) => error);
      if (!(result instanceof CommandError))
        expect(result.requests.length + result.problems.length).toBeGreaterThan(0);
    }),
    { seed: 1, numRuns: 400 },
  );
});
