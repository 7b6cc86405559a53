import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';
import { addSampleDownloads } from '../screenshot/sample-downloads.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';

const catalogueOf = (language) =>
  JSON.parse(readFileSync(`src-shared/messages/languages/${language}.json`, 'utf8'));

/** The controls and cells that leave the window, or whose text spills out of them. */
function findMisfits() {
  const scope = document.querySelector('dialog:last-of-type') ?? document.body;
  return [...scope.querySelectorAll('button, select, label, dt, [role=gridcell], [role=tab]')]
    .filter((element) => {
      const { left, right, width } = element.getBoundingClientRect();
      const spills =
        element.scrollWidth > element.clientWidth + 2 &&
        element.clientWidth > 1 &&
        !element.matches('select, .clipped');
      return width > 0 && (left < -1 || right > innerWidth + 1 || spills);
    })
    .map((element) => element.textContent.trim() || element.outerHTML);
}

/** Opens each screen and dialog in turn, and calls `look` on it. */
async function tour(ui: Driver, t, look: (screen: string) => Promise<void>) {
  const lookAndClose = async (screen) => {
    await ui.dialog.waitFor();
    await look(screen);
    await ui.press('Escape');
    await ui.dialog.waitFor({ state: 'detached' });
  };
  await ui.page.getByRole('heading', { name: t.list.empty.all.title }).waitFor();
  await look('empty');
  // Files that an earlier test left would make the names numbered.
  await ui.app.call('setSettings', { folder: scratchFolder() });
  const { server, star } = await addSampleDownloads(ui.app, 0.01);
  onTestFinished(() => server.stop());
  await ui.app.call('setSettings', { limit: 1000 });
  await ui.select(star.name);
  for (const tab of Object.values(t.details.tabs)) {
    await ui.page.getByRole('tab', { name: tab }).click();
    await look(tab);
  }
  await ui.button(t.details.close).click();
  await ui.row(star.name).click({ button: 'right' });
  await look('menu');
  await ui.choose(t.actionNames.options);
  await lookAndClose('options');
  await ui.fromMenu('lecture-04-fourier-series.mp4', t.actionNames['replace-link']);
  await lookAndClose('replace link');
  await ui.place(t.frame.filters.failed).click();
  await ui.page.getByText(t.list.columns.cause, { exact: true }).waitFor();
  await look('failed');
  await ui.place(t.frame.filters.finished).click();
  await ui.page.getByText(t.days.today, { exact: true }).last().waitFor();
  await look('history');
  for (const action of ['trash', 'rename', 'verify']) {
    await ui.fromMenu('annual-report-2025.pdf', t.actionNames[action]);
    await lookAndClose(action);
  }
  await ui.button(t.frame.more).click();
  await ui.choose(t.clear.open);
  await lookAndClose('clear');

  await ui.press('ControlOrMeta+n');
  await ui
    .field(t.add.links)
    .fill([(await ui.downloads())[0].url, ...idleLinks('b.zip'), 'rtsp://127.0.0.1/c'].join('\n'));
  await ui.dialog.getByText('b.zip').waitFor();
  await look('add');
  await ui.unfoldOptions();
  await lookAndClose('add with options');

  await ui.app.call('setSettings', { hours: 'rl-'.repeat(56) });
  await ui.press('ControlOrMeta+,');
  await ui.page.locator('summary').first().waitFor();
  for (const section of await ui.page.locator('summary').all()) await section.click();
  await look('settings');
  await ui.button(t.sites.add).click();
  await lookAndClose('site');
}

async function narrowTo640(ui: Driver) {
  const window = await ui.app.electron.browserWindow(ui.page);
  const resize = (size) => window.evaluate((it, [width, height]) => it.setContentSize(width, height), size);
  const before = await window.evaluate((it) => it.getContentSize());
  onTestFinished(() => resize(before));
  await resize([640, 720]);
  await eventually(() => ui.page.evaluate(() => innerWidth)).toBe(640);
}

export function languages(ui: Driver) {
  const firstMenu = () => ui.app.electron.evaluate(({ Menu }) => Menu.getApplicationMenu().items[0].label);

  it('changes the page, its failure sentences and the menus without a restart', async () => {
    await ui.seed(['http://127.0.0.1:9/a.zip']);
    await ui.button('Settings').click();
    await ui.page.getByLabel('Language').selectOption('de');
    await ui.page.getByRole('heading', { name: 'Einstellungen' }).waitFor();
    await eventually(() => ui.page.evaluate(() => document.activeElement.value)).toBe('de');
    await eventually(firstMenu).toBe('&Datei');
    await ui.page
      .getByRole('textbox', { name: 'Wiederholungen', includeHidden: true })
      .waitFor({ state: 'attached' });

    await ui.app.winch('config', 'set', 'language', 'fa');
    await eventually(() => ui.page.evaluate(() => [document.dir, document.documentElement.lang])).toEqual([
      'rtl',
      'fa',
    ]);
    await ui.app.call('setSettings', { retries: 0 });
    await ui.app.call('resumeAll', {});
    await ui.place('همه').click();
    await ui.says('a.zip', 'اتصال به سرور ممکن نشد');
    expect((await ui.app.winch('list')).stdout).toContain('Could not connect');
  });

  it.each(['de', 'fa'])('fits every screen into 640 pixels in %s', async (language) => {
    await ui.app.call('setSettings', { language });
    await narrowTo640(ui);
    await tour(ui, catalogueOf(language), async (screen) => {
      expect.soft(await ui.page.evaluate(findMisfits), screen).toEqual([]);
    });
  });
}
