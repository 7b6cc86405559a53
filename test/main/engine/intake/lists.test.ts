import { describe, expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { linksIn, problemIn, requestsIn } from './reading.ts';

const a = 'http://h/a.zip';
const b = 'https://h/get?id=7&x=1';
const clean = `${a}\n${b}\n`;
const escaped = b.replace('&', '&amp;');

describe('the same downloads as the clean list come from', () => {
  test.each(
    Object.entries({
      'UTF-8 with a mark': Buffer.from(`\ufeff${clean}`),
      'UTF-16': Buffer.from(`\ufeff${clean}`, 'utf16le'),
      'big-endian UTF-16': Buffer.from(`\ufeff${clean}`, 'utf16le').swap16(),
      'UTF-16 without a mark': Buffer.from(`链接\n${clean}`, 'utf16le'),
      'big-endian UTF-16 without a mark': Buffer.from(clean, 'utf16le').swap16(),
      'two files joined': `\ufeff${a}\r\n\ufeff# more\r\n\ufeff${b}\r\n\x1a`,
      'old Mac line ends': `${a}\r\r${b}\r`,
      comments: `# one\n  ${a}  # see http://h/c.zip\n// two\n; three\n\n#http://h/d.zip\n\u00a0${b} # four`,
      'a title': `Links, March\n=====\n${clean}`,
      'quotes and angle brackets': `<${a}>\n“${b}”`,
      'an upper-case scheme': clean.replaceAll('http', 'HTTP'),
      'invisible characters': `\u200e${a}\u200b\n${b}\u00a0`,
      'bullets and numbers': `- ${a}\n2. ${b}`,
      'one line': `${a} ${b}`,
      'commas between links': `${a},${b},`,
      'a JSON array': JSON.stringify([a, b], null, 2),
      'remarks after links': `${a} (12 MB)\n${b} - the nightly build`,
      'a first column': `url,size\n${a},1\n${b},2\n,\n`,
      'a last column, without a header': `One;1,5;${a}\nTwo;2,5;${b}`,
      'a middle column, with a title': `Builds,,\n\nName,Link,Size\n"One, big",${a},1\nTwo,${b},2`,
      'a header with spaces': `url, size\n${a}, 1\n${b}, 2`,
      'a tab within a cell': `name,url,size\nOne\ttwo,${a},1\nThree,${b},2`,
      'a code fence': `Here:\n\`\`\`text\n${clean}\`\`\``,
      'a stray zero byte': `# \0 \n${clean}`,
      'quoted cells': `"${a}","say ""hi"""\n"${b}",""`,
      'a cell of two lines': `url,note\n${a},"one\ntwo"\n${b},three`,
      tabs: `Name\tLink\nOne\t${a}\t1\n\t${b}\t`,
      "Excel's note of its separator": `sep=|\n${a}|1\n${b}|2`,
      'a Markdown table': `| Name | Link |\n|---|---|\n| One | ${a} |\n| Two | ${b} |`,
      'a letter': `Hello,\n\nIt is done.\nGet it (from ${a}), and then\nsee ${b}.\n\nThanks`,
      'Chinese prose': `下载${a}，然后${b}。`,
      Markdown: `* [${a}](${a})\n* [two](${b} "title")`,
      'a web page': `<!DOCTYPE html><link href="http://h/s.css"><script>"http://h/x.js"</script><a href="http://h/">Home</a>
        <!-- <a href="http://h/old.zip"> --><A title="a > b"\nHREF=${a}>http://h/a…</A><img src="http://h/i.png">
        <a href="#top"></a><a href="mailto:a@h"></a><a href='${escaped}'>two</a><a href="${a}#again"></a>`,
      'a page that says where it came from': `<!-- saved from url=(0010)http://h/d/ -->\n<a href="../a.zip"></a><a href="?C=N;O=D"></a><pre>${escaped}</pre>`,
    }),
  )('%s', async (_, content) => expect(await requestsIn(content)).toEqual([{ url: a }, { url: b }]));
});

test.each([
  'http://h/my data/annual report 2024.pdf',
  'http://h/Mr.Robot S01 (1080p).mkv',
  'http://h/Track #1.mp3',
  'http://h/my data/grid.nc?time[0:1:9]&q=%D2%E0',
  'http://h/get?name=my file.zip',
  'http://h/w_10,h_10/a,b.jpg',
  'http://h/map?box=1,2,3;4|5',
  'http://h/a.zip;jsessionid=1',
  'http://h/web/2020/http://other/a.zip',
  'http://h/go?to=http://other/a.zip,http://other/b.zip',
  'http://h/Rust_(language)',
  "http://h/it's.zip",
  'http://h/get?filter={"a":1}',
  'http://h/img[001-120]{a,b}.jpg',
  'http://user:pass@[::1]:8080/見積、2024.pdf',
])('%s is one link, whole', async (link) => {
  const { href } = new URL(link);
  expect(await linksIn(`Links, March\n${link}\n<${link}>`)).toEqual([href, href]);
  expect(await linksIn(link)).toEqual([href]);
});

test('a sheet without a header is cut after a file name', async () => {
  expect(await linksIn(`${a},12 MB,done\nhttp://h/b c.pdf;3`)).toEqual([a, 'http://h/b%20c.pdf']);
});

test.each([
  ['en', '636166e980', 'café€'],
  ['ru', 'eef2f7e5f2', 'отчет'],
  ['ja', '955c8e86', '表紙'],
  [
    'en',
    'e3eee4eee2eee920eef2f7e5f220eaeeecefe0ede8e820e820eff0e8ebeee6e5ede8e5',
    'годовой отчет компании и приложение',
  ],
  ['en', '82b182ea82cd93fa967b8cea82cc837483408343838b82c582b7', 'これは日本語のファイルです'],
])('in the locale %s, a legacy code page is detected in %s', async (locale, hex, stem) => {
  const list = Buffer.concat([Buffer.from('http://h/'), Buffer.from(hex, 'hex'), Buffer.from('.zip')]);
  expect(await linksIn(list, { locale })).toEqual([new URL(`http://h/${stem}.zip`).href]);
});

test('a stray byte in UTF-8 costs only its own line', async () => {
  const list = Buffer.concat([Buffer.from('http://h/é\nhttp://h/'), Buffer.of(0xff)]);
  expect(await readLinks(list)).toMatchObject({
    requests: [{ url: 'http://h/%C3%A9' }],
    problems: [{ line: 2, reason: expect.stringContaining('damaged') }],
  });
});

describe('mirrors', () => {
  const other = 'http://m/x/a.zip';

  test.each([`${a}\t${other}`, `${a}\t${other}\n  max-tries=2`])(
    "come from aria2's line %j",
    async (text) => {
      expect(await requestsIn(text)).toEqual([{ url: a, mirrors: [other] }]);
    },
  );

  test.each([
    `${a} ${other}`,
    `${a},${other}`,
    `2023\t2024\n${a}\t${other}`,
    `North\t${a}\t${other}`,
    `See ${a} and ${other}.`,
  ])('do not come from the same name in %j', async (text) =>
    expect(await requestsIn(text)).toEqual([{ url: a }, { url: other }]),
  );

  test('do not come from cells of different files', async () => {
    expect(await linksIn(`${b}\thttps://h/get?id=8`)).toEqual([b, 'https://h/get?id=8']);
  });
});

describe('problems', () => {
  test('each bad line is reported with its number, and the others go ahead', async () => {
    const list = `www.h.org/c.zip\r\n${a}\r\n\r\nnonsense\r\nrtsp://h/d.zip\r\nhttp://h:99999/\r\nmagnet:?xt=1\r\n${b}`;
    const { requests, problems } = await readLinks(list);
    expect(requests).toEqual([{ url: a }, { url: b }]);
    expect(problems.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
      expect.stringMatching(/^1 .*starts with http/),
      expect.stringMatching(/^4 .*not a link/),
      expect.stringMatching(/^5 .*not rtsp/),
      expect.stringMatching(/^6 .*port/),
      expect.stringMatching(/^7 .*magnet/),
    ]);
  });

  test('text with no link at all is not taken for a title', async () => {
    expect(await problemIn('hello')).toMatchObject({ line: 1, text: 'hello' });
  });

  test.each([
    'rtsp://me:secret@h/a',
    'http://me:x/secret@h:bad/',
    'h/a?token=secret',
    'Cookie: secret',
    '  http-passwd=secret',
    '-u secret',
    "curl http://h -X PUT -d secret -H 'A: secret'",
    '\x1b[2J\u202e',
  ])('the report of %j holds no secret and no control character', async (line) => {
    expect(Object.values(await problemIn(line)).join()).not.toMatch(/secret|\p{C}/u);
  });

  test.each([
    ['PK\x03\x04\0\0\x08http://h/a.zip', /CSV/],
    ['{\\rtf1 http://h/a.zip\\\n}', /plain text/],
    ['d8:announce10:http://h/a', /\.torrent file, or it is damaged/],
    ['<html><a href="a.zip">', /relative/],
    ['<html><p>Hello', /no links/],
    [`http://h/${'a'.repeat(limits.linkCharacters)}`, /at most 65536/],
  ])('what cannot be read says why (%#)', async (content, reason) => {
    expect((await problemIn(Buffer.from(content))).reason).toMatch(reason);
  });

  test('a list past a limit is refused whole', async () => {
    await expect(readLinks(new Uint8Array(limits.listBytes + 1))).rejects.toThrow('256 MiB');
    await expect(readLinks(`${a}\n`.repeat(limits.links + 1))).rejects.toThrow('2,000,000 links');
  });
});

test.each(
  Object.entries({
    '.url': `[DEFAULT]\r\nBASEURL=http://h/\r\n[InternetShortcut]\r\nURL=${b}\r\nIconFile=http://h/i.ico`,
    '.desktop': `[Desktop Entry]\nType=Link\nURL=${b}`,
    '.webloc': `<?xml version="1.0"?><!DOCTYPE plist PUBLIC "" "http://h/p.dtd"><plist><dict><key>URL</key>\n<string>${escaped}</string></dict></plist>`,
    'binary .webloc': `bplist00\xd1\x01\x02SURL_\x10${String.fromCharCode(b.length)}${b}\x08\x0b\x0f\0\0`,
  }),
)('a %s shortcut gives its link', async (_, content) => {
  expect(await linksIn(Buffer.from(content, 'latin1'))).toEqual([b]);
});
