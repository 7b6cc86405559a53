import { describe, expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { readPageLinks } from '../../../../src-main/engine/intake/web-page.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { linksIn, problemIn, requestsAs, requestsIn, savedForms } from './reading.ts';

const a = 'http://h/caf%C3%A9.nc';
const b = 'sftp://h/b.mp3?x=1&y=2';
const escaped = b.replace('&', '&amp;');
const rss = (items) =>
  `<?xml version="1.0"?>\n<rss version="2.0"><channel><link>http://h/show</link>\n${items}</channel></rss>`;
const episode = (title, url, type = 'audio/mpeg') =>
  `<item><title>${title}</title><link>http://h/page</link><enclosure url="${url}" type="${type}"/></item>\n`;

test.each([
  ['list', `${a}\n${b}`],
  ['text', `Get ${a} and\nthen ${b}, please.`],
  ['aria2', `${a}\n  max-tries=1\n${b}`],
  ['table', `${a},1200\n${b},1300`],
  ['table', `#;title;url\n1;Intro;${a}\n#2;Guests;${b}\n# http://h/old.zip;;\n;Total;`],
  ['table', `"Two\nlines","and\nmore",${a}\n"curl -O",,${b}`],
  [
    'json',
    `[\n{"url": "http:\\/\\/h\\/caf\\u00e9.nc", "name": "Node.js"},\n{"a": {"b": ["${b}", "${b}"]}}\n]`,
  ],
  ['json', `{"url": "${a}"}\n\n{"title": "One // Live", "url": "${b}"}`],
  ['json', `{\n  "url": "${a}"\n}\n{\n  "url": "http://h/api/2",\n  "browser_download_url": "${b}"\n}`],
  ['json', JSON.stringify({ text: `see ${a}.\nand ${b}` })],
  ['feed', rss(episode('One', a) + episode('Two', escaped))],
  [
    'feed',
    `<feed xml:base="http://h/"><entry><link href="page"/><link rel="enclosure" href="café.nc"/></entry>\n<entry><media:group><media:content url="${escaped}"/></media:group></entry></feed>`,
  ],
  ['playlist', `#EXTM3U\n#EXTINF:1 tvg-logo="http://h/logo.png",One\nhttp://h/café.nc\n\n${b}`],
  ['json', `\`\`\`json\n// Exported\n["http://h/caf\\u00e9.nc", "${b}"]\n\`\`\``],
  ['playlist', `[playlist]\nFile1=${a}\nTitle1=http://h/\nFile2=${b}\nNumberOfEntries=2`],
  ['idm', `<\n${a}\n>\n<\n${b}\n>`],
  [
    'page',
    `<!-- saved from url=(0009)http://h/ -->\n<a href="?N=D">Name</a><a href="?C=M&amp;O=A"></a><a href="caf&eacute;.nc"></a><a href="${b}">`,
  ],
  ['xml', `<?xml version="1.0"?><urlset><loc>${a}</loc>\n<loc><![CDATA[${b}]]></loc></urlset>`],
])('%s is told and read, however it is saved (%#)', async (format, text) => {
  for (const content of savedForms(text))
    expect(await requestsAs(format, content)).toEqual([{ url: a }, { url: b }]);
});

test.each([
  [`[\n{"url": "${a}"},\n{"url": "${b}`, /JSON is malformed/, 3],
  ['{"count": 0}', /no links/, 1],
  [`${'['.repeat(1000)}"${a}"${']'.repeat(1000)}`, /64 deep/, 1],
  [rss(episode('One', b)), /XML is malformed/, 4],
  [rss('<item><link>http://h/page</link></item>'), /no enclosures/, 1],
  ['#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\nhttp://h/1.ts', /HLS/, 1],
  ['#EXTM3U\nC:\\Music\\a.mp3', /local or relative/, 2],
  ['magnet:?xt=urn:btih:1&tr=http://h/announce', /magnet/, 1],
  [`<\n${a}\nreferer: http://h/page`, /IDM export is malformed/, 1],
])(
  'what is malformed or no list gets a message, and is not read as prose (%#)',
  async (text, reason, line) => {
    expect(await problemIn(text)).toMatchObject({ reason: expect.stringMatching(reason), line });
  },
);

test.each([`{"url": "${a}"}\n{"url": \n{"url": "${b}"}`, `One,${a}\nTwo,soon\nThree,${b}`])(
  'a bad line of %j is reported, and the others go ahead',
  async (text) => {
    expect(await readLinks(text)).toMatchObject({
      requests: [{ url: a }, { url: b }],
      problems: [{ line: 2 }],
    });
  },
);

describe('names', () => {
  const url = 'http://h/get?id=7';

  test.each([
    `id,name,url,path,state\n"1","'=Report, final","${url}","/d/http://x/y","paused"`,
    `url;id;state;name\n${url};1;paused;'=Report, final`,
    JSON.stringify([{ id: '1', name: '=Report, final', url, path: '/d/x', status: { url: 'http://m/' } }]),
  ])("come back from Winch's own export (%#)", async (text) => {
    expect(await requestsIn(text)).toEqual([{ url, name: '=Report, final' }]);
  });

  test("come from other tables only where they are files' names", async () => {
    expect(await requestsIn(`Name,Link\n../a.pdf,${url}\nAnnual report,${url}\nnotes.txt,${a}`)).toEqual([
      { url, name: 'a.pdf' },
      { url },
      { url: a },
    ]);
  });

  test("come from a feed's titles where the link has no useful one", async () => {
    const feed = rss(
      episode('A/B &amp; C', url, 'audio/x-m4a') +
        episode('Two', 'http://h/2/show.mp3') +
        episode('<![CDATA[Three]]>', 'http://h/3/show.mp3') +
        episode('Four', 'http://h/default.mp3') +
        episode('Five', 'http://h/five-guests.mp3'),
    );
    expect((await requestsIn(feed)).map(({ name }) => name)).toEqual([
      'A_B & C.m4a',
      'Two.mp3',
      'Three.mp3',
      'Four.mp3',
      undefined,
    ]);
  });
});

test("IDM's export keeps its headers", async () => {
  expect(await requestsIn(`<\n${a}\nreferer: http://h/page\ncookie: sid=1\n>`)).toEqual([
    {
      url: a,
      headers: [
        ['Referer', 'http://h/page'],
        ['Cookie', 'sid=1'],
      ],
    },
  ]);
});

test('a row without a header is cut only where its link plainly ends', async () => {
  expect(await linksIn('http://h/get?id=1,Annual report')).toEqual(['http://h/get?id=1']);
  expect(await linksIn('http://h/Mr.Robot,S01.mkv')).toEqual(['http://h/Mr.Robot,S01.mkv']);
});

test('a table past the limit is refused whole', async () => {
  await expect(readLinks(Buffer.from('a,http://h/a\n'.repeat(limits.links + 1)))).rejects.toThrow(
    '2,000,000 links',
  );
});

test('a fetched index gives its title and its entries, without sort or parent links', async () => {
  const index = `<title>Index of\n /pub/x &amp; y</title><a href="?C=N;O=D"></a><a href="?sort=size&order=asc"></a><a href="../"></a>
    <a href="/"></a><a href="./"></a><a href="sub/"></a><a href="a b.zip#top"></a><a href="a%20b.zip"></a><a href="mailto:a@h"></a>`;
  expect(await readPageLinks(Buffer.from(index), 'http://h/pub/x/')).toEqual({
    title: 'Index of /pub/x & y',
    links: ['http://h/pub/x/sub/', 'http://h/pub/x/a%20b.zip'],
  });
});
