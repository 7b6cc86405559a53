import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { serving } from '../main/server/serving.ts';
import { Gate, KiB, MiB, SampleFile, serve } from '../servers/index.ts';
import { describeWith } from '../support/programs.ts';
import { until } from '../support/until.ts';
import { firefoxProgram, launchFirefox } from './firefox.ts';

const firefox = {
  met: firefoxProgram !== undefined,
  advice: 'install Firefox (Debian: apt-get install firefox-esr)',
};

describeWith([firefox], 'the extension in Firefox', () => {
  it(
    "pairs, hands a download over with its cookies, drops the browser's, and offers a film",
    { timeout: 120_000 },
    async () => {
      const winch = await serving();
      const file = new SampleFile(2 * MiB);
      const gate = new Gate(256 * KiB);
      const isFromBrowser = (visit) => 'sec-fetch-mode' in visit.headers;
      const site = await serve((visit) => {
        if (visit.path === '/talk.m3u8')
          return visit.reply(200, {}, '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nlow.m3u8');
        if (visit.path === '/low.m3u8') return visit.reply(200, {}, '#EXTM3U\n#EXT-X-ENDLIST');
        if (visit.path !== '/get')
          return visit.reply(
            200,
            { 'content-type': 'text/html', 'set-cookie': 'session=s3cret; HttpOnly' },
            '<title>A talk</title><a href="/get">link</a>',
          );
        const headers = { 'content-disposition': 'attachment; filename="report.bin"' };
        return visit.send(file, { headers, gate: isFromBrowser(visit) ? gate : undefined });
      });
      const { send, evaluate, click, downloads } = await launchFirefox();
      await send('webExtension.install', {
        extensionData: { type: 'path', path: path.resolve('dist/extension-firefox') },
      });

      const { context: options } = await until(async () =>
        (await send('browsingContext.getTree', {})).contexts.find(({ url }) => url.endsWith('/options.html')),
      );
      const shows = (text) =>
        until(
          async () => (await evaluate(options, 'document.getElementById("title")?.textContent')) === text,
        );
      await shows('Not paired');
      await evaluate(
        options,
        `document.getElementById('address').value = ${JSON.stringify(winch.server.address)}`,
      );
      await click(options, 'button');
      await shows('Paired');

      const { context: tab } = await send('browsingContext.create', { type: 'tab' });
      await send('browsingContext.navigate', { context: tab, url: site.url('/page'), wait: 'complete' });
      await click(tab, 'a');
      await winch.reached('finished');
      await until(async () => (await evaluate(options, 'chrome.action.getBadgeText({})')) === '1');
      await until(() => readdirSync(downloads).length === 0);
      expect(await file.isAt(path.join(winch.folder, 'report.bin'))).toBe(true);
      expect(site.visits.find((visit) => !isFromBrowser(visit)).headers).toMatchObject({
        cookie: 'session=s3cret',
        referer: site.url('/page'),
      });

      await send('browsingContext.activate', { context: options });
      await evaluate(options, 'document.getElementById("find-films").scrollIntoView()');
      await click(options, '#find-films');
      const popupUrl = await until(async () => {
        await evaluate(tab, 'fetch("low.m3u8").then(() => fetch("talk.m3u8")).then(() => true)');
        const popupOfTab =
          'chrome.tabs.query({ title: "A talk" }).then(([{ id }]) => chrome.action.getPopup({ tabId: id }))';
        return evaluate(options, popupOfTab);
      });
      await evaluate(tab, 'fetch("low.m3u8").then(() => fetch("talk.m3u8")).then(() => true)');
      await evaluate(options, `chrome.tabs.create({ url: ${JSON.stringify(popupUrl)} }).then(() => true)`);
      const { context: popup } = await until(async () =>
        (await send('browsingContext.getTree', {})).contexts.find(({ url }) => url === popupUrl),
      );
      expect(await until(() => evaluate(popup, 'document.querySelectorAll("li").length'))).toBe(1);
      await click(popup, 'li button');
      const request = await until(() =>
        site.visits.find((visit) => visit.path === '/talk.m3u8' && !isFromBrowser(visit)),
      );
      expect(request.headers).toMatchObject({ cookie: 'session=s3cret', referer: site.url('/page') });
      expect((await winch.downloads()).map(({ name }) => name)).toContain('A talk.mp4');
    },
  );
});
