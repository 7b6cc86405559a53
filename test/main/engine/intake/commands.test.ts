import { expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { problemIn, requestsAs, requestsIn, savedForms } from './reading.ts';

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
    `curl 'http://h/1' \\\n -k ;\ncurl 'http://h/2' -X PUT -d '{\nhttp://h/body\n}' ;\nhttp://h/3\ncurl ^"http://h/4^" &\ncurl http://h/5; curl http://h/6\nwww.h.org/bad`,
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
  ['-d @file', /local file/],
  ['--json @file', /local file/],
  ['--data-urlencode a@file', /local file/],
  ['-F a=@file', /local file/],
  ["-F 'a=<file'", /local file/],
  ['-T file', /local file/],
  ['--cert file', /local file/],
  ['-X DELETE', /GET and POST/],
  ['-X GET -d a=1', /cannot have a body/],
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

const a = 'http://h/a.zip';

test.each([
  `me@host:~/src$ curl -L ${a} -o b.zip`,
  `(base) [me@host src]$ sudo /usr/bin/curl --output b.zip ${a}`,
  `me@mac src % curl ${a} > b.zip 2> /dev/null`,
  `PS C:\\Users\\Me> curl.exe "${a}" \`\n  -o b.zip`,
  `C:\\Users\\Me>curl -o .\\b.zip ${a}`,
  `Get ${a} like this:\n\n\`\`\`sh\ncurl --unheard-of 3 --nor-this ${a} -o b.zip\n\`\`\`\nThen unpack it.`,
  `1. \`curl -o ~/b.zip ${a}\``,
  `#!/bin/bash\nset -e\nBASE="http://h"\nexport OPTS="-f -o b.zip"\necho "See http://h/help"\ncd out && curl $RESUME $OPTS "\${BASE}/a.zip" || exit 1`,
  `if ! curl --output "$DIR/b.zip" '${a}'; then\n  exit 1\nfi`,
  `!wget -nc -qO b.zip --no-check-certificate -t 3 ${a}`,
  `$ wget -O- ${a} >b.zip\n--2024-01-01 10:00:00--  ${a}\nLocation: http://m/a.zip [following]`,
  `$file = 'b.zip'; iwr ${a} -UseBasicParsing -OutFile $file`,
  `wget -Uri "${a}" -OutFile b.zip`,
  `Start-BitsTransfer -Source ${a} -Destination b.zip`,
])('%j gives one named download', async (text) => {
  for (const content of savedForms(text))
    expect(await requestsAs('commands', content)).toEqual([{ url: a, name: 'b.zip' }]);
});

test.each([
  [
    "curl -G -d id=7 --data-urlencode 'q=a b&c' 'http://h/get?x=1'",
    [{ url: 'http://h/get?x=1&id=7&q=a+b%26c' }],
  ],
  ['curl -O h.example/a.zip', [{ url: 'http://h.example/a.zip' }]],
  ['curl "http://h/items?$top=1" -o /dev/null', [{ url: 'http://h/items?$top=1' }]],
  [`curl -O ${a} -o c http://h/b`, [{ url: a }, { url: 'http://h/b', name: 'c' }]],
  ["curl -o 'p#1' 'http://h/[1-2]'", [1, 2].map((n) => ({ url: `http://h/${n}`, name: `p${n}` }))],
  [
    'wget -P ../iso --user me --password=pw ftp://h/a',
    [{ url: 'ftp://h/a', folder: 'iso', login: { user: 'me', password: 'pw' } }],
  ],
])('%s is read as the program reads it', async (command, requests) => {
  expect(await requestsIn(command)).toEqual(requests);
});

test.each([
  String.raw`wget --header="Cookie: sid=é" -U UA --referer=http://h/page ${a}`,
  `fetch("${a}", {\n  "headers": {\n    "cookie": "sid=\\u00e9",\n "range": "bytes=0-",\n "User-Agent": "UA"\n  },\n  "referrer": "http://h/page",\n  "body": null,\n  "method": "GET"\n}); ;`,
  `const response = await fetch('${a}', { headers: { cookie: 'sid=é', 'user-agent': 'UA', Referer: 'http://h/page', }, });`,
  `$headers = @{ Cookie = 'sid=é'; Referer="http://h/page" }\nInvoke-WebRequest -Uri ${a} -Headers $headers -UserAgent UA | Out-Null`,
])('%j keeps its headers', async (command) => {
  const [request, ...others] = await requestsAs('commands', command);
  expect([request.url, ...others]).toEqual([a]);
  expect(Object.fromEntries(request.headers.map(([name, value]) => [name.toLowerCase(), value]))).toEqual({
    cookie: 'sid=é',
    referer: 'http://h/page',
    'user-agent': 'UA',
  });
});

test('"Copy all as PowerShell" gives each request the cookies of its own session', async () => {
  const copied = (sid) => `$session = New-Object Microsoft.PowerShell.Commands.WebRequestSession
$session.UserAgent = "UA (X11; Linux)"
$session.Cookies.Add((New-Object System.Net.Cookie("sid", "${sid}\`$", "/", ".h.org")))
Invoke-WebRequest -UseBasicParsing -Uri "http://h.org/caf$([char]233)" \`
-WebSession $session \`
-Headers @{
"authority"="h.org"
  "method"="GET"
  "sec-ch-ua"="\`"Chromium\`";v=\`"130\`""
}`;
  expect(await requestsIn(`${copied(1)};\n${copied(2)}`)).toEqual(
    ['1$', '2$'].map((value) => ({
      url: 'http://h.org/caf%C3%A9',
      headers: [
        ['User-Agent', 'UA (X11; Linux)'],
        ['sec-ch-ua', '"Chromium";v="130"'],
      ],
      cookies: [
        { name: 'sid', value, domain: 'h.org', subdomains: true, path: '/', secure: false, expiresAt: null },
      ],
    })),
  );
});

const form = 'application/x-www-form-urlencoded';

test.each([
  [`curl ${a} -d a=1 --data-raw @b`, 'a=1&@b', form],
  [`curl ${a} --json '{"a":1}'`, '{"a":1}', 'application/json'],
  [`curl ${a} -H 'content-type: text/xml' --data-raw $'<a>\\r\\n'`, '<a>\r\n', 'text/xml'],
  [`curl -X POST ${a}`, '', undefined],
  [`wget --post-data 'a=1' ${a}`, 'a=1', form],
  [`fetch("${a}", {"body": "a=\\"1\\"", "method": "POST"})`, 'a="1"', 'text/plain;charset=UTF-8'],
  [`iwr ${a} -Method Post -Body @{a='1 2'}`, 'a=1+2', form],
  [
    `iwr ${a} -Method "POST" -ContentType "text/xml" -Body ([System.Text.Encoding]::UTF8.GetBytes("$([char]233)"))`,
    'é',
    'text/xml',
  ],
])('%s gives its body and its type', async (command, body, type) => {
  const [request] = await requestsIn(command);
  expect([request.body, request.headers?.[0][1]]).toEqual([body, type]);
});

test('the fields of --form make a multipart body', async () => {
  const [{ body, headers }] = await requestsIn(`curl ${a} -F id=7 --form-string 'to=@me'`);
  const fields = await new Response(body, { headers }).formData();
  expect(Object.fromEntries(fields)).toEqual({ id: '7', to: '@me' });
});

test.each([
  ['for n in 1 2; do wget http://h/$n.zip; done', /variable/],
  ['V=$(cat version)\ncurl -O "http://h/$V.zip"', /variable/],
  ['iwr "http://h/$env:NAME"', /variable/],
  [`wget --load-cookies c.txt ${a}`, /local file/],
  [`wget --post-file=secret ${a}`, /local file/],
  ['wget -i list.txt', /local file/],
  ['wget -r -np http://h/pub/', /whole folder/],
  [`iwr ${a} -Method Post -InFile secret`, /local file/],
  [`iwr ${a} -Method Post -Body (Get-Content "secret")`, /never run/],
  [`iwr ${a} -Headers @{`, /never closed/],
  [`fetch("${a}", { body: read() })`, /never run/],
])('%j is refused', async (command, reason) => expect((await problemIn(command)).reason).toMatch(reason));

test('no option trusts a certificate, overwrites a file, or names a program or a key', async () => {
  const options = [
    'allow-overwrite=true',
    'on-download-complete=/bin/x',
    'check-certificate=false',
    'private-key=k',
    'continue=true',
  ];
  for (const text of [
    `curl -k -C - --clobber --pinnedpubkey sha256//x ${a}`,
    [a, ...options].join('\n  '),
    JSON.stringify({ url: a, allowOverwrite: true, onComplete: '/bin/x', identityFile: 'k', trust: ['x'] }),
  ])
    expect(await requestsIn(text)).toEqual([{ url: a }]);
});
