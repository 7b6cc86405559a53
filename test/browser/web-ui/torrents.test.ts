import { expect, it, onTestFinished } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { Driver } from '../../desktop/window/driver.ts';
import { networkNamespaces, privateNetwork } from '../../main/engine/protocols/torrent/private-network.ts';
import { album, expectSaved } from '../../main/engine/protocols/torrent/torrents.ts';
import { scratchFolder } from '../../support/folders.ts';
import { describeWith, program } from '../../support/programs.ts';
import { launchChromium } from '../chromium.ts';

async function openPage(serve) {
  const { context } = await launchChromium(scratchFolder(), ['--lang=en-US']);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  await page.goto((await serve()).address.href);
  return new Driver({ page });
}

describeWith(
  [networkNamespaces, program('aria2c', 'aria2'), program('chromium')],
  'a torrent in the window',
  () => {
    it('asks before the first, lists the files of a magnet link, shows its progress, and stops seeding', async () => {
      const { user, tracker, seed, serve, wasAsked } = await privateNetwork();
      await user.run('config', 'set', 'seedRatio', '2');
      await user.run('config', 'set', 'limit', '20K');
      const ui = await openPage(serve);
      await ui.openAdd(`magnet:?xt=urn:btih:${album.infoHash}&tr=${tracker}`);
      await ui.button('Choose files…').press('Enter');
      await ui.dialog.getByText('see your IP address').waitFor();
      expect(wasAsked('tracker')).toBe(false);
      await seed(album);
      await ui.button('Continue').press('Enter');
      await ui.dialog.getByText('4 of 4 chosen').waitFor();
      await audit(ui.page, 'the picker of a torrent');
      await ui.field('Filter by name').fill('film');
      await ui.button('Add 1 file').press('Enter');

      await ui.details.getByText(/^[1-6] of 7$/).waitFor();
      expect(await ui.details.locator('dt:text-is("Peers") + dd').textContent()).toBe('1');
      await ui.button('Pause', ui.row('Album')).click();
      await ui.says('Album', /^Paused/);
      await user.run('config', 'set', 'limit', 'none');
      await ui.button('Resume', ui.row('Album')).click();
      await ui.says('Album', 'Finished, and seeding. Ratio 0.00');
      expectSaved(user, { 'Album/film.mkv': album.files['Album/film.mkv'] });
      await ui.fromMenu('Album', 'Stop seeding');
      await ui.says('Album', /^Finished$/);
    });

    it('takes a .torrent file, and a link to one, and adds nothing if the user declines', async () => {
      const { user, publish, serve } = await privateNetwork();
      const bytes = album.bytes({ 'url-list': 'http://127.0.0.1/' });
      publish({ ...album.files, 'album.torrent': bytes });
      const ui = await openPage(serve);
      await ui.openAdd('');
      await ui.dialog.locator('[type=file]').setInputFiles(user.write('a.torrent', bytes));
      await ui.dialog.getByText('Read as a torrent').waitFor();
      await ui.button('Choose files…').press('Enter');
      await ui.dialog.getByText('see your IP address').waitFor();
      await ui.press('Escape');
      await ui.button('Choose files…').press('Enter');
      expect(await user.list()).toEqual([]);
      await ui.button('Continue').press('Enter');
      await ui.button('Add 4 files').press('Enter');
      await ui.says('Album', 'Finished');
      expectSaved(user, album.files);

      await ui.openAdd('http://127.0.0.1/album.torrent');
      await ui.button('Choose files…').press('Enter');
      await ui.button('Add 4 files').press('Enter');
      await ui.says('Album (1)', 'Finished');
    });
  },
);
