import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { eventually, type Driver } from '../../desktop/window/driver.ts';
import { SampleFile, serve } from '../../servers/index.ts';

export function mending(ui: Driver) {
  const file = new SampleFile(50_000);

  it('says that a retry is under way, and then that it failed again', async () => {
    const server = await serve((visit) => visit.reply(404));
    await ui.seed([server.url('/gone.zip')], 'queued');
    await ui.says('gone.zip', 'not found');
    const { promise: mayAnswer, resolve: letAnswer } = Promise.withResolvers<void>();
    server.answer = (visit) => mayAnswer.then(() => visit.reply(404));

    await ui.select('gone.zip');
    await ui.button('Retry').click();
    await ui.page.getByText('Trying again…').waitFor();
    await ui.says('gone.zip', 'Connecting');
    letAnswer();
    await ui.page
      .getByRole('alert')
      .getByText(/^gone.zip failed again. The file was not found/)
      .waitFor();
    // The toast can appear before the row has changed, and Enter acts on what the row shows.
    await ui.says('gone.zip', 'not found');

    await ui.press('Enter');
    expect(await ui.field('New link').inputValue()).toBe(server.url('/gone.zip'));
  });

  it('groups failures by cause, tries a login on one of a group first, and then mends them all', async () => {
    const server = await serve((visit) => {
      if (visit.path === '/gone.zip') return visit.reply(404);
      return visit.headers.authorization === `Basic ${btoa('reader:right')}`
        ? visit.send(file)
        : visit.reply(401, { 'www-authenticate': 'Basic realm="files"' });
    });
    await ui.seed(
      ['/a.bin', '/b.bin', '/c.bin', '/gone.zip'].map((name) => server.url(name)),
      'queued',
    );
    await ui.place('Failed').click();
    const causes = ui.page.getByRole('list', { name: 'Causes of failure' });
    await eventually(() => causes.innerText()).toMatch(
      /^3\s+The server wants you to sign in\s+127.0.0.1\s+Sign in$/,
    );
    await audit(ui.page, 'Failed');

    await ui.button('Sign in', causes).press('Enter');
    await ui.field('User name').fill('reader');
    await ui.field('Password').fill('wrong');
    await ui.press('Enter');
    await ui.dialog.getByText(/^That did not work. The server wants you to sign in/).waitFor();
    await audit(ui.page, 'Sign in');
    const wronglyAsked = server.visits
      .filter(({ headers }) => headers.authorization)
      .map((visit) => visit.path);
    expect(new Set(wronglyAsked).size).toBe(1);

    await ui.field('Password').fill('right');
    await ui.press('Enter');
    for (const name of ['a.bin', 'b.bin', 'c.bin']) await ui.says(name, 'Finished');
  });

  it('says that a finished file has gone, and downloads it again in the same row', async () => {
    const server = await serve((visit) => visit.send(file));
    const saved = path.join(ui.app.downloadFolder, 'lost.bin');
    await ui.seed([server.url('/lost.bin')], 'queued');
    await ui.says('lost.bin', 'Finished');
    rmSync(saved);
    await ui.select('lost.bin');
    await ui.says('lost.bin', 'The file was moved or deleted');
    await ui.button('Download again', ui.row('lost.bin')).click();
    await ui.says('lost.bin', 'Finished');
    expect(await ui.names()).toEqual(['lost.bin']);
    expect(await file.isAt(saved)).toBe(true);
  });

  it('opens in the browser a link that gave a page in place of its file', async () => {
    const server = await serve((visit) =>
      visit.reply(200, { 'content-type': 'text/html' }, '<!doctype html><title>Sign in</title>'),
    );
    await ui.seed([server.url('/setup.zip')], 'queued');
    await ui.select('setup.zip');
    const opened = ui.page.context().waitForEvent('page');
    await ui.button('Open in browser', ui.details).click();
    const tab = await opened;
    await tab.waitForURL(server.url('/setup.zip'));
    await tab.close();
  });
}
