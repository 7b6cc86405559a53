import fc from 'fast-check';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import * as intake from '../../../../src-main/engine/intake/index.ts';
import { CommandError } from '../../../../src-shared/contract/command-error.ts';
import { requestSchema } from '../../../../src-shared/contract/request.ts';
import { awkwardNames, expectLegal, textFrom } from '../../../support/legal-names.ts';

const common = [...' \t\n"\',;a.', 'http://h/', ' http://h/a.zip'];
/** For each kind of content: how it starts, and the pieces that its parser looks for. */
const grammars: Record<string, [string, string[]]> = {
  list: [
    'http://h/',
    [...'<>()[]{}|#?=@\r“', '://', '.zip', '[1-3]', '{a,b}', '"http://h/', '<http://h/', '\n,"'],
  ],
  prose: ['see ', [...'()，', '"http://h/', '“http://h/', '，http://h/', ' (http://h/']],
  aria2: [
    'http://h/a\n out=',
    ['\n out=', '\n header=', '\n checksum=', '\n split=', '\n all-proxy=', '../', 'A:', '1'],
  ],
  bash: [
    "curl 'http://h/' ",
    [...'\\$&|#', "$'", '\\u', '\\\n', ' -H ', ' -o ', ' -b ', '-', 'A:', '\ncurl "'],
  ],
  cmd: ['curl ^"http://h/^" ', ['^', '^"', '^\n', '\\', ' -H ', 'A:', ' & ', '\ncurl ^"']],
  page: [
    '<html>',
    [...'<>=/', '<a href=', '<a ', '<base href=', '<!--', '<script>', '</script', '&#', '&#x110000;', '="'],
  ],
  metalink: [
    '<metalink><file name="../a"><url>http://h/</url>',
    [
      '</file>',
      '<file>',
      '<url>http://m/</url>',
      '<size>1</size>',
      '<pieces type="md5"/>',
      '<hash type="md5"/>',
      '&',
      '<',
    ],
  ],
  script: [
    'A=http://h/\nwget $A ',
    ['$A', '${', '$(', '\nA=$A$A', ' > ', ' -O ', ' --post-data=', '\nwget -', '`'],
  ],
  powershell: [
    'iwr http://h/ ',
    [...'(){}=`$|', '@{', ' -Headers ', ' -Body ', ' -OutFile ', '\n$a=', '\n$a.Cookies.Add('],
  ],
  fetch: ['fetch("http://h/"', [...'(){}[]:\\`', ',{headers:{', 'body:', '"A"', '\nfetch("']],
  table: ['name,url\na.zip,http://h/\n', ['#', '""', ',"', '\n../a.zip,http://h/', '|']],
  json: ['[{"name":"../a.zip","url":"http://h/"}', [...'[]{}:\\', ',"http://h/"', ',{"a":', '\n{}']],
  feed: [
    '<rss><item><title>..',
    ['</title>', '<enclosure url="http://h/" type="audio/mpeg"/>', '</item></rss>', '<item>', '&'],
  ],
  m3u: ['#EXTM3U\n', ['#EXTINF:', '#']],
  pls: ['[playlist]\n', ['\nFile1=', '=']],
  idm: ['<\nhttp://h/\n', ['\n>\n', '\n<\n', '\ncookie:', '\nfilename: ../', '\npd:']],
  shortcut: ['[InternetShortcut]\n', ['URL=', '[']],
};

async function expectValidResult(content, glob = false) {
  const { requests, problems } = await intake.readLinks(content, { glob });
  for (const request of requests.slice(0, 20)) {
    expect(v.parse(requestSchema, request)).toEqual(request);
    if (request.name) [...(request.folder?.split('/') ?? []), request.name].forEach(expectLegal);
  }
  for (const { line, text, reason } of problems.slice(0, 20)) {
    expect(line).toBeGreaterThan(0);
    expect(text + reason).not.toMatch(/\p{Cc}/u);
  }
}

test.each(Object.entries(grammars))(
  'any %s gives valid requests and printable problems',
  async (_, [start, pieces]) => {
    await fc.assert(
      fc.asyncProperty(textFrom([...common, ...pieces], 12), fc.boolean(), (text, glob) =>
        expectValidResult(start + text, glob),
      ),
      { seed: 1, numRuns: 500 },
    );
  },
);

test.each(Object.entries(grammars))(
  'a %s with a long run of one piece does not hang',
  async (_, [start, pieces]) => {
    for (const piece of [...common, ...pieces]) await expectValidResult(`${start.padEnd(30_000, piece)}x`);
  },
);

test('any bytes can be read', async () => {
  const starts = fc.constantFrom('', 'http://h/', '\xff\xfe', 'bplist00', 'PK\x03\x04', '<?xml encoding="x"');
  await fc.assert(
    fc.asyncProperty(starts, fc.uint8Array({ maxLength: 40 }), (start, bytes) =>
      expectValidResult(Buffer.concat([Buffer.from(start, 'latin1'), bytes])),
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test('any out= stays within the folder', () => {
  fc.assert(
    fc.property(awkwardNames, (out) => {
      const { folder = 'none', name = 'none' } = intake.aria2Request(['http://h/'], { out });
      [...folder.split('/'), name].forEach(expectLegal);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test.each(['readLink', 'readChecksum', 'readHeader', 'readRate', 'readCookieFile', 'expandPattern'])(
  '%s reads any text or refuses it, and does not hang',
  (reader) => {
    const pieces = [...common, ...':=()[]{}-1K', 'md5', 'a'.repeat(32), 'TRUE\t', '[1-3]', '{a,'];
    const read = (text) => {
      try {
        intake[reader](text);
      } catch (error) {
        expect(error).toBeInstanceOf(CommandError);
      }
    };
    fc.assert(fc.property(textFrom(pieces, 10), read), { seed: 1, numRuns: 1000 });
    for (const piece of pieces) read(`${'x'.padEnd(200_000, piece)}x`);
  },
);
