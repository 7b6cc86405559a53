import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { winchServe } from '../main/server/serve-command.ts';
import { Gate, KiB, MiB, SampleFile, serve } from '../servers/index.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeChromium, launchChromium } from './chromium.ts';

describeChromium('the web UI of winch serve', () => {
  it('adds, pauses and resumes a download, across a reload, under its content security policy', async () => {
    const [file, gate] = [new SampleFile(2 * MiB), new Gate(512 * KiB)];
    const origin = await serve((visit) => visit.send(file, { gate }));
    const winch = winchServe(['--port', '0']);
    const address = await winch.address();
    const { context } = await launchChromium(scratchFolder());
    onTestFinished(() => context.close());
    const page = await context.newPage();
    expect((await page.goto(address.origin))!.status()).toBe(401);

    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on(
      'console',
      (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
    );
    await page.goto(address.href);
    await page.getByRole('button', { name: 'Add', exact: true }).first().click();
    await page.getByRole('textbox', { name: 'Links' }).fill(origin.url('/video.mp4'));
    await page.getByRole('dialog').locator('button.primary').click();
    await gate.reached;
    expect(page.url()).toBe(`${address.origin}/`);

    await page.reload();
    const row = page.getByRole('row').filter({ hasText: '.mp4' });
    await row.click();
    await page.getByRole('button', { name: 'Pause', exact: true }).first().click();
    await row.getByText(/paused/i).waitFor();
    gate.open();
    await page.getByRole('button', { name: 'Resume', exact: true }).first().click();
    await page.getByRole('button', { name: /Finished\s*1/ }).waitFor();

    expect(await file.isAt(path.join(winch.home, 'Downloads/video.mp4'))).toBe(true);
    expect(complaints).toEqual([]);
  });

  it('names the limit on a list that is too large to send', async () => {
    const address = await winchServe(['--port', '0']).address();
    const { context } = await launchChromium(scratchFolder());
    onTestFinished(() => context.close());
    const page = await context.newPage();
    await page.goto(address.href);
    await page.getByRole('button', { name: 'Add', exact: true }).first().click();
    const list = path.join(scratchFolder(), 'list.txt');
    writeFileSync(list, Buffer.alloc(25 * MiB, '#\n'));
    await page.locator('input[type=file]').setInputFiles(list);
    await expect
      .poll(() => page.getByRole('dialog').innerText(), { timeout: 30_000 })
      .toContain('at most 34 MB at once');
  });
});
