import AxeBuilder from '@axe-core/playwright';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import type { ServerOptions } from '../../src-main/server/server.ts';
import { serving } from '../main/server/serving.ts';
import { Gate, KiB, MiB, SampleFile, serve } from '../servers/index.ts';
import type { Visit } from '../servers/visit.ts';
import { until } from '../support/until.ts';
import { describeChromium, launchChromium } from './chromium.ts';

const file = new SampleFile(2 * MiB);
const attachment = { 'content-disposition': 'attachment; filename="report.bin"' };
const isFromBrowser = (visit: Visit) => 'sec-fetch-mode' in visit.headers;

const PAGE = `<a href="/get">link</a> 
  <form method="post" action="/get"><button>form</button></form>
  <a id="made" download="made.txt">blob</a>
  <script>made.href = URL.createObjectURL(new Blob(['made here']))</script>`;

describeChromium('the extension', () => {
  let scratch, context, browserFolder, worker;

  beforeAll(async () => {
    scratch = mkdtempSync(path.join(os.tmpdir(), 'winch-test-'));
    const flags = [`--load-extension=${path.resolve('dist/extension')}`];
    ({ context, downloads: browserFolder } = await launchChromium(scratch, flags));
    worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
    await until(() => context.pages().some((page) => page.url().endsWith('/options.html')));
  });

  afterAll(async () => {
    await context?.close();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });

  async function open(url: string) {
    const page = await context.newPage();
    onTestFinished(() => page.close());
    await page.goto(url);
    return page;
  }

  async function startPairing(address: string) {
    await worker.evaluate(() => Promise.all([chrome.storage.local.clear(), chrome.downloads.erase({})]));
    for (const name of readdirSync(browserFolder)) rmSync(path.join(browserFolder, name));
    const options = await open(new URL('options.html', worker.url()).href);
    await options.getByText('Not paired').waitFor();
    await options.getByLabel('Address of Winch').fill(address);
    await options.getByRole('button', { name: 'Pair' }).click();
    return options;
  }

  /** A paired Winch, and a page that has signed the browser in. The browser's own download waits at `gate`. */
  async function setUp(answerWinch: (visit: Visit) => unknown, serverOptions?: Partial<ServerOptions>) {
    const winch = await serving(serverOptions);
    const options = await startPairing(winch.server.address);
    await options.getByText('Paired', { exact: true }).waitFor();
    const gate = new Gate(256 * KiB);
    const site = await serve((visit) => {
      const cookies = ['session=s3cret; HttpOnly', 'other=1; Path=/other'];
      if (visit.path !== '/get')
        return visit.reply(200, { 'content-type': 'text/html', 'set-cookie': cookies }, PAGE);
      return isFromBrowser(visit) ? visit.send(file, { gate, headers: attachment }) : answerWinch(visit);
    });
    const page = await open(site.url('/page?from=test'));
    const winchVisits = () => site.visits.filter((visit) => !isFromBrowser(visit));
    return { ...winch, options, site, page, gate, winchVisits };
  }

  const browserStates = () =>
    worker.evaluate(async () => (await chrome.downloads.search({})).map(({ state }) => state));

  async function expectOnlyTheBrowsersFile({ gate, downloads, folder }) {
    gate.open();
    await until(async () => (await browserStates()).includes('complete') && (await downloads()).length === 0);
    expect(await file.isAt(path.join(browserFolder, 'report.bin'))).toBe(true);
    expect([readdirSync(browserFolder), readdirSync(folder)]).toEqual([['report.bin'], []]);
  }

  it('pairs on one approval in the app, and shows a refusal', async () => {
    const approvePairing = vi.fn().mockResolvedValueOnce(false).mockResolvedValue(true);
    const { origin } = await serving({ approvePairing });
    const options = await startPairing(origin);
    await options.getByText('The pairing was declined in Winch').waitFor();
    await options.getByRole('button', { name: 'Pair' }).click();
    await options.getByText('Paired', { exact: true }).waitFor();
    expect(approvePairing.mock.calls).toEqual([['Chrome'], ['Chrome']]);
  });

  it('is the only one that can pair: a web page cannot', async () => {
    const approvePairing = vi.fn(async () => true);
    const { origin, page } = await setUp(() => undefined, { approvePairing });
    const refused = page.waitForResponse(`${origin}/extension/pair`);
    await page.evaluate(
      (url) => fetch(url, { method: 'POST', mode: 'no-cors', body: '{"browser":"Chrome"}' }).catch(() => {}),
      `${origin}/extension/pair`,
    );
    expect((await refused).status()).toBe(403);
    expect(approvePairing).not.toHaveBeenCalled();
  });

  it("hands over a download with its cookies, referrer and user agent, and drops the browser's", async () => {
    const { page, reached, folder, winchVisits } = await setUp((visit) => visit.send(file));
    await page.getByText('link').click();
    await reached('finished');
    await until(async () => (await browserStates()).length === 0 && readdirSync(browserFolder).length === 0);

    expect(await file.isAt(path.join(folder, 'report.bin'))).toBe(true);
    expect(winchVisits()[0].headers).toMatchObject({
      cookie: 'session=s3cret',
      referer: page.url(),
      'user-agent': await page.evaluate(() => navigator.userAgent),
    });
  });

  it('keeps exactly one file when both save in the same folder, whichever finishes first', async () => {
    const late = Promise.withResolvers<void>();
    const { engine, site, page, reached, downloads } = await setUp((visit) => visit.send(file));
    await engine.call('setSettings', { folder: browserFolder });
    const saved = path.join(browserFolder, 'report.bin');

    await page.getByText('link').click();
    const { id } = await reached('finished');
    await until(async () => (await browserStates()).length === 0 && readdirSync(browserFolder).length === 1);
    expect(await file.isAt(saved)).toBe(true);

    rmSync(saved);
    await engine.call('remove', { ids: [id] });
    const again = new Gate(256 * KiB);
    site.answer = (visit) =>
      isFromBrowser(visit)
        ? visit.send(file, { gate: again, headers: attachment })
        : late.promise.then(() => visit.send(file));
    await page.getByText('link').click();
    await reached('active');
    again.open();
    await until(async () => (await browserStates()).includes('complete'));
    late.resolve();
    await until(async () => (await downloads()).length === 0);
    expect(readdirSync(browserFolder)).toEqual(['report.bin']);
    expect(await file.isAt(saved)).toBe(true);
  });

  it('queues a link from "Download with Winch"', async () => {
    const { page, site, reached, folder, winchVisits } = await setUp((visit) =>
      visit.send(file, { headers: attachment }),
    );
    // No tool can click in a native menu. Updating the item fails unless it exists.
    const click = { menuItemId: 'download', linkUrl: site.url('/get'), pageUrl: `${page.url()}#part` };
    await worker.evaluate(async (info) => {
      await chrome.contextMenus.update(info.menuItemId, {});
      chrome.contextMenus.onClicked.dispatch(info);
    }, click);
    await reached('finished');
    expect(await file.isAt(path.join(folder, 'report.bin'))).toBe(true);
    expect(winchVisits()[0].headers).toMatchObject({ cookie: 'session=s3cret', referer: page.url() });
  });

  it('shows on its button that Winch took the download', async () => {
    const { page } = await setUp((visit) => visit.send(file));
    await worker.evaluate(() => chrome.action.setBadgeText({ text: '' }));
    await page.getByText('link').click();
    await until(async () => (await worker.evaluate(() => chrome.action.getBadgeText({}))) === '1');
    await until(
      async () => (await worker.evaluate(() => chrome.action.getTitle({}))) === 'Sent to Winch: report.bin',
    );
  });

  it('sends the partitioned cookies of this site, and not those of another', async () => {
    const { page, site, reached, winchVisits } = await setUp((visit) => visit.send(file));
    const url = site.url('/get').replace('127.0.0.1', 'localhost');
    await worker.evaluate(async (url) => {
      const set = (name, topLevelSite) =>
        chrome.cookies.set({
          url,
          name,
          value: '1',
          secure: true,
          sameSite: 'no_restriction',
          partitionKey: { topLevelSite },
        });
      await set('here', 'http://127.0.0.1');
      await set('elsewhere', 'https://example.invalid');
    }, url);
    await page.evaluate(
      (src) => document.body.append(Object.assign(document.createElement('iframe'), { src })),
      url,
    );
    await reached('finished');
    expect(winchVisits()[0].headers.cookie).toBe('here=1');
  });

  it.each([
    ['takes a file of unknown size', file.bytes(), 1],
    ['leaves a file of unknown size if Winch gets only a notice', Buffer.from('This link has been used'), 0],
  ])('%s', async (_, forWinch, taken) => {
    const { page, site, folder, downloads, winchVisits } = await setUp(() => undefined);
    site.answer = (visit) => {
      visit.response.writeHead(200, { ...attachment, 'content-type': 'application/octet-stream' });
      visit.response.write(isFromBrowser(visit) ? file.bytes().subarray(0, 256 * KiB) : forWinch);
      if (!isFromBrowser(visit)) visit.response.end();
    };
    await page.getByText('link').click();
    await until(async () => winchVisits().length > 0 && (await browserStates()).length === 1 - taken);
    await until(
      async () =>
        (await downloads()).filter(({ status }) => !taken || status.state === 'finished').length === taken,
    );
    expect(readdirSync(folder)).toEqual(taken ? ['report.bin'] : []);
    if (taken) expect(await file.isAt(path.join(folder, 'report.bin'))).toBe(true);
    await worker.evaluate(async () =>
      Promise.all((await chrome.downloads.search({})).map(({ id }) => chrome.downloads.cancel(id))),
    );
  });

  it.each([
    ['Leave these sites', 'example.invalid\n*.127.0.0.1'],
    ['smaller than', '3'],
  ])('obeys "%s"', async (label, value) => {
    const winch = await setUp((visit) => visit.send(file));
    await winch.options.getByLabel(label).fill(value);
    await until(() =>
      worker.evaluate(async () => (await chrome.storage.local.get('preferences')).preferences),
    );
    await winch.page.getByText('link').click();
    await until(() => worker.evaluate(async () => (await chrome.downloads.search({}))[0]?.filename));
    await expectOnlyTheBrowsersFile(winch);
    expect(winch.winchVisits()).toEqual([]);
  });

  it('asks first if told to, and sends nothing before the answer', async () => {
    const { options, page, reached, folder, winchVisits } = await setUp((visit) => visit.send(file));
    await options.getByLabel('Ask before each one').check();
    await until(() =>
      worker.evaluate(async () => (await chrome.storage.local.get('preferences')).preferences),
    );
    await page.getByText('link').click();
    const question = await until(() => context.pages().find((each) => each.url().includes('/ask.html')));
    await question.getByText('report.bin').waitFor();
    for (const shown of [options, question]) {
      for (const colorScheme of ['light', 'dark']) {
        await shown.emulateMedia({ colorScheme });
        expect((await new AxeBuilder({ page: shown }).setLegacyMode().analyze()).violations).toEqual([]);
      }
    }
    expect(winchVisits()).toEqual([]);
    await question.getByRole('button', { name: 'Use Winch' }).press('Enter');
    await reached('finished');
    await until(async () => question.isClosed() && (await browserStates()).length === 0);
    expect(await file.isAt(path.join(folder, 'report.bin'))).toBe(true);
  });

  it('leaves a one-time link to the browser', async () => {
    const winch = await setUp((visit) => visit.reply(200, {}, 'This link has been used'));
    await winch.page.getByText('link').click();
    await until(async () => winch.winchVisits().length > 0 && (await winch.downloads()).length === 0);
    await expectOnlyTheBrowsersFile(winch);
  });

  it('leaves no second copy when the browser finishes first', async () => {
    const late = Promise.withResolvers<void>();
    const winch = await setUp((visit) => late.promise.then(() => visit.send(file)));
    await winch.page.getByText('link').click();
    await winch.reached('active');
    winch.gate.open();
    await until(async () => (await browserStates()).includes('complete'));
    late.resolve();
    await expectOnlyTheBrowsersFile(winch);
  });

  it('drops both when the user cancels in the browser meanwhile', async () => {
    const late = Promise.withResolvers<void>();
    const { page, reached, downloads, folder } = await setUp((visit) =>
      late.promise.then(() => visit.send(file)),
    );
    await page.getByText('link').click();
    await reached('active');
    await worker.evaluate(async () => chrome.downloads.cancel((await chrome.downloads.search({}))[0].id));
    late.resolve();
    await until(async () => (await downloads()).length === 0);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('loses nothing when Winch is closed, and says that it does not answer', async () => {
    const winch = await setUp((visit) => visit.send(file));
    await winch.server.close();
    await winch.page.getByText('link').click();
    await winch.options.reload();
    await winch.options.getByText('Winch does not answer').waitFor();
    await expectOnlyTheBrowsersFile(winch);
  });

  it('speaks the language that is chosen on its page, also in its popup', async () => {
    const { options } = await setUp((visit) => visit.send(file));
    await options.getByLabel('Language').selectOption('fa');
    await options.getByText('جفت شد', { exact: true }).waitFor();
    expect(await options.evaluate(() => document.dir)).toBe('rtl');
    const popup = await open(new URL('films.html?tab=0', worker.url()).href);
    await popup.getByRole('heading', { name: 'ویدیوهای این صفحه' }).waitFor();
  });

  it('never offers a form post or a blob: link', async () => {
    const winch = await setUp((visit) => visit.send(new SampleFile(file.size, 2)));
    await winch.page.getByRole('button').click();
    await until(() => worker.evaluate(async () => (await chrome.downloads.search({}))[0]?.filename));
    // A download that starts later has gone through the extension later.
    await winch.page.getByText('blob').click();
    await until(async () => (await browserStates()).includes('complete'));
    const made = path.join(browserFolder, 'made.txt');
    expect(await SampleFile.of('made here').isAt(made)).toBe(true);
    rmSync(made);
    await worker.evaluate(() => chrome.downloads.erase({ state: 'complete' }));

    await expectOnlyTheBrowsersFile(winch);
    expect(winch.winchVisits()).toEqual([]);
  });
});
