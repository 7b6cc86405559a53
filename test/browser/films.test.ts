import AxeBuilder from '@axe-core/playwright';
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { serving } from '../main/server/serving.ts';
import { contentsOf, makeFilm, serveFiles } from '../support/films.ts';
import { describeWith, program } from '../support/programs.ts';
import { until } from '../support/until.ts';
import { launchChromium } from './chromium.ts';

const MASTER = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="English",URI="sound.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1,RESOLUTION=160x90,AUDIO="a"
picture.m3u8`;

/** Loads the playlists as a player does: the master first, and then its tracks with a token. */
const PLAYER = `<script>
  (async () => {
    for (const link of ['manifest?id=7', 'picture.m3u8?token=1', 'sound.m3u8?token=1', 'gone.m3u8']) await fetch(link);
  })();
</script>`;

const html =
  (text, headers = {}) =>
  (visit) =>
    visit.reply(200, { 'content-type': 'text/html', ...headers }, text);

describeWith([program('chromium'), program('ffmpeg')], 'a film that a page plays', () => {
  let scratch, context, worker, film, tracks;

  beforeAll(async () => {
    scratch = mkdtempSync(path.join(os.tmpdir(), 'winch-test-'));
    film = await makeFilm(90);
    const cut = (kind, name) =>
      film.cut(`-map 0:${kind} -hls_time 1 -hls_list_size 0 -output_ts_offset 10 ${name}.m3u8`);
    tracks = { ...(await cut('v', 'picture')), ...(await cut('a', 'sound')) };
    ({ context } = await launchChromium(scratch, [`--load-extension=${path.resolve('dist/extension')}`]));
    worker = context.serviceWorkers()[0] ?? (await context.waitForEvent('serviceworker'));
    await until(() => context.pages().some((page) => page.url().endsWith('/options.html')));
  }, 120_000);

  afterAll(async () => {
    await context?.close();
    film?.remove();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  });

  async function open(url) {
    const page = await context.newPage();
    onTestFinished(() => page.close());
    await page.goto(url);
    return page;
  }

  /** The address of the toolbar button's popup in the tab at `url`. It is empty while there is no film to offer. */
  const popupFor = (url) =>
    worker.evaluate(async (url) => {
      const tab = (await chrome.tabs.query({})).find((each) => each.url === url);
      return chrome.action.getPopup({ tabId: tab.id });
    }, url);
  const hasPermission = () =>
    worker.evaluate(() => chrome.permissions.contains({ permissions: ['scripting'] }));
  const isListening = () => worker.evaluate(() => chrome.webRequest.onSendHeaders.hasListeners());

  it(
    'is offered by the extension once that is turned on, saved under its title, and plays',
    { timeout: 120_000 },
    async () => {
      const winch = await serving();
      const site = await serveFiles({
        ...tracks,
        watch: html('<title>Knots 1/3: the bowline</title><iframe src="player"></iframe>', {
          'set-cookie': 'session=s3cret; HttpOnly',
        }),
        player: html(PLAYER),
        about: html('<title>About</title>'),
        manifest: (visit) => visit.reply(200, { 'content-type': 'application/vnd.apple.mpegurl' }, MASTER),
      });
      const options = await open(new URL('options.html', worker.url()).href);
      await options.getByLabel('Address of Winch').fill(winch.server.address);
      await options.getByRole('button', { name: 'Pair' }).click();
      await options.getByText('Paired', { exact: true }).waitFor();
      expect([await hasPermission(), await isListening()]).toEqual([false, false]);
      await options.getByLabel('Offer the videos that pages play').check();
      await until(isListening);

      const page = await open(site.url('/watch'));
      await until(() => site.visits.some((visit) => visit.path === '/gone.m3u8'));
      const popup = await open(await until(() => popupFor(page.url())));
      await popup.getByText('Knots 1/3: the bowline').first().waitFor();
      expect(await popup.getByRole('listitem').locator('p').allTextContents()).toEqual([
        `${new URL(page.url()).host}/manifest`,
      ]);
      expect((await new AxeBuilder({ page: popup }).setLegacyMode().analyze()).violations).toEqual([]);
      expect(await winch.downloads()).toEqual([]);

      await popup.getByRole('button', { name: 'Download' }).click();
      await popup.getByText('Sent to Winch').waitFor();
      const saved = await winch.reached('finished');
      expect(saved.path).toBe(path.join(winch.folder, 'Knots 1_3_ the bowline.mp4'));
      const { picture, sound } = await contentsOf(saved.path);
      expect([picture.hashes, sound.hashes]).toEqual([film.picture.hashes, film.sound.hashes]);
      expect(site.visits.find((visit) => visit.path === '/sound3.ts').headers).toMatchObject({
        cookie: 'session=s3cret',
        referer: site.url('/player'),
      });

      const viewer = await open(pathToFileURL(saved.path).href);
      const played = await viewer.locator('video').evaluate(async (video) => {
        const ended = new Promise((resolve, reject) => {
          video.onended = resolve;
          video.onerror = () => reject(new Error(video.error.message));
        });
        Object.assign(video, { muted: true, playbackRate: 4 });
        await Promise.all([video.play(), ended]);
        const { videoHeight, currentTime, webkitAudioDecodedByteCount, webkitVideoDecodedByteCount } = video;
        return {
          videoHeight,
          currentTime,
          decoded: Math.min(webkitAudioDecodedByteCount, webkitVideoDecodedByteCount),
        };
      });
      expect(played).toMatchObject({ videoHeight: 90, currentTime: expect.closeTo(6, 0) });
      expect(played.decoded).toBeGreaterThan(10_000);

      await page.goto(site.url('/about'));
      expect(await popupFor(page.url())).toBe('');
      await options.getByLabel('Offer the videos that pages play').uncheck();
      await until(async () => !(await hasPermission()) && !(await isListening()));
    },
  );
});
