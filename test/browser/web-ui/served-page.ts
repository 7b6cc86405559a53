import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { BrowserContext } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { connectEngine } from '../../../src-main/engine/instance/index.ts';
import { Driver } from '../../desktop/window/driver.ts';
import { winchServe } from '../../main/server/serve-command.ts';
import { launchChromium } from '../chromium.ts';

/** One Chromium for a whole suite. Each test gets a `winch serve` of its own, whose page is open. */
export function shareServedPage() {
  const ui = new Driver();
  let folder: string;
  let browser: { context: BrowserContext; downloads: string };

  beforeAll(async () => {
    folder = mkdtempSync(path.join(os.tmpdir(), 'winch-page-'));
    browser = await launchChromium(folder, ['--lang=en-US']);
  });
  beforeEach(async () => {
    const winch = winchServe(['--port', '0']);
    const address = await winch.address();
    const engine = await connectEngine({ transport: 'local', dataFolder: path.join(winch.home, 'data') });
    const page = await browser.context.newPage();
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    onTestFinished(async () => {
      await page.close();
      await engine.close();
      expect(errors).toEqual([]);
    });
    ui.app = {
      page,
      call: engine.call,
      home: winch.home,
      downloadFolder: path.join(winch.home, 'Downloads'),
      browserFolder: browser.downloads,
    };
    await page.goto(address.href);
    await page.getByText('No downloads yet').waitFor();
  });
  afterAll(async () => {
    await browser?.context.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  });
  return ui;
}
