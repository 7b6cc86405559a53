import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { describeChromium, launchChromium } from '../browser/chromium.ts';
import { winchServe } from '../main/server/serve-command.ts';
import { scratchFolder } from '../support/folders.ts';
import { until } from '../support/until.ts';

describeChromium('the window in a browser', () => {
  it('copies and exports by its own means, reconnects, and asks for a token that has changed', async () => {
    const link = 'http://127.0.0.1:9/kept.zip';
    const first = winchServe(['--port', '0', '--token', 'the-first-token-of-two']);
    const address = await first.address();
    const restart = (token: string) => winchServe(['--port', address.port, '--token', token], first.home);
    const { context, downloads } = await launchChromium(scratchFolder());
    onTestFinished(() => context.close());
    const page = await context.newPage();
    const button = (name: string) => page.getByRole('button', { name, exact: true });
    await page.goto(address.href);

    await button('Add').click();
    await page.getByLabel('Add paused').check();
    await page.getByLabel('Links', { exact: true }).fill(link);
    await page.keyboard.press('Enter');
    await page.getByRole('row', { selected: true }).click();
    await page.keyboard.press('ControlOrMeta+c');
    await page.getByText('Link copied').waitFor();
    await page.keyboard.press('ControlOrMeta+v');
    expect(await page.getByLabel('Links', { exact: true }).inputValue()).toBe(link);
    await page.keyboard.press('Escape');

    await button('More').click();
    await page.getByText('Export as JSON').click();
    const exported = path.join(downloads, 'winch-history.json');
    await until(() => existsSync(exported) && statSync(exported).size);
    expect(JSON.parse(readFileSync(exported, 'utf8'))).toMatchObject([{ url: link }]);

    await first.stop();
    const lost = page.getByText('The connection to Winch was lost');
    await lost.waitFor();
    const second = restart('the-first-token-of-two');
    await lost.waitFor({ state: 'detached' });
    await button('Cancel').click();
    await page.getByRole('row').getByText('Cancelled').waitFor();

    await second.stop();
    restart('the-second-token-of-two');
    await page.getByText('Winch refused this token').waitFor();
    await page.getByLabel('Token').fill('the-second-token-of-two');
    await button('Connect').click();
    await page.getByRole('row').getByText('kept.zip').waitFor();
  });
});
