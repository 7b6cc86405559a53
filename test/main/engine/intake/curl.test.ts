import { expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { problemIn, requestsIn } from './reading.ts';

const url = 'https://h/a%20b.zip?x[0]=1&y=2';
const headers = [
  ['sec-ch-ua', '"Chromium";v="130"'],
  ['Cookie', "id=it's!; n=$1"],
];

test.each(
  Object.entries({
    'Chrome for bash': String.raw`curl 'https://h/a%20b.zip?x\[0\]=1&y=2' \
  -H 'sec-ch-ua: "Chromium";v="130"' \
  -H 'if-none-match: "1"' \
  -H 'range: bytes=0-9' \
  -b $'id=it\'s\u0021; n=$1'`,
    'Chrome for cmd': String.raw`curl ^"https://h/a^%^20b.zip?x^\[0^\]=1^&y=2^" ^
  -H ^"sec-ch-ua: ^\^"Chromium^\^";v=^\^"130^\^"^" ^
  -b ^"id=it's^!; n=^$1^"`.replaceAll('\n', '\r\n'),
    'older Chrome for cmd': String.raw`curl "https://h/a^%^20b.zip?x^\[0^\]=1&y=2" ^
  -H "sec-ch-ua: ^\^"Chromium^\^";v=^\^"130^\^"" ^
  -H "cookie: id=it's^!; n=^$1" ^
  --compressed`,
    'Firefox for bash': String.raw`curl '${url}' --globoff --compressed -H 'Accept-Encoding: gzip, br' -H 'sec-ch-ua: "Chromium";v="130"' -H 'Connection: keep-alive' -H $'Cookie: id=it\'s\041; n=$1' -H 'TE: trailers'`,
    'Firefox for cmd': `curl.exe "https://h/a"%"20b.zip?x[0]=1&y=2" -H "sec-ch-ua: ""Chromium"";v=""130""" -H "Cookie: id=it's!; n=$1"`,
    Safari: String.raw`curl '${url}' \
-X 'GET' \
-H 'Host: h' \
-H 'sec-ch-ua: "Chromium";v="130"' \
-H $'Cookie: id=it\'s!; n=$1'`,
    'a manual': String.raw`$ curl -fsSLXGET -H"sec-ch-ua: \"Chromium\";v=\"130\"" -b id=it\'s! --cookie "n=\$1" --retry 3 ${url} | sh # it's easy`,
  }),
)('a command from %s keeps its headers and cookies', async (_, command) => {
  expect(await requestsIn(command)).toEqual([{ url, headers }]);
});

test('a name, a login, a proxy and a limit are taken', async () => {
  expect(
    await requestsIn(`curl -Lo ../x.zip -u me:p:w -x p:1 --limit-rate 1k -A UA -e http://r/ --url '${url}'`),
  ).toEqual([
    {
      url,
      name: 'x.zip',
      login: { user: 'me', password: 'p:w' },
      proxy: 'http://p:1',
      limit: 1024,
      headers: [
        ['User-Agent', 'UA'],
        ['Referer', 'http://r/'],
      ],
    },
  ]);
});

test('many commands are read, among links, each with its own line', async () => {
  const { requests, problems } = await readLinks(
    `curl 'http://h/1' \\\n -k ;\ncurl 'http://h/2' -d '{\nhttp://h/body\n}' ;\nhttp://h/3\ncurl ^"http://h/4^" &\ncurl http://h/5; curl http://h/6\nbad`,
  );
  expect(requests.map(({ url }) => url.at(-1))).toEqual(['1', '3', '4', '5', '6']);
  expect(problems.map(({ line }) => line)).toEqual([3, 9]);
});

test('too long a command is refused, not cut short', async () => {
  expect((await problemIn(`curl http://h/${' -k'.repeat(400_000)} -d body`)).reason).toMatch('million');
});

test('nothing is run or expanded', async () => {
  const [request] = await requestsIn('curl http://h/ -H "A: $(id) `id` $HOME"');
  expect(request.headers).toEqual([['A', '$(id) `id` $HOME']]);
});

test.each([
  ["--data-raw 'a=1'", /body/],
  ['-F a=@file', /body/],
  ['-T file', /body/],
  ['-X POST', /GET/],
  ['-H @file', /local file/],
  ['-b cookies.txt', /local file/],
  ['-K file', /local file/],
  ['--netrc', /local file/],
  ['file:///file', /not file/],
  ["-H $'A: 1\\r\\nB: 2'", /line break/],
  ["-H 'A: 1", /never closed/],
])('a command with %s is refused', async (words, reason) => {
  expect((await problemIn(`curl http://h/ ${words}`)).reason).toMatch(reason);
});
