import { svelte } from '@sveltejs/vite-plugin-svelte';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../support/find-program.ts';
import { describeWith, program } from '../../support/programs.ts';
import { until } from '../../support/until.ts';
import { consumerProject, examplesIn } from './consumer.ts';

const main = `
  import { mount } from 'svelte';
  import { Task } from 'winch/task';
  import Form from './Form.svelte';
  Task.delay(1).scheduleOn(requestAnimationFrame).then(() => mount(Form, { target: document.body }));`;

describeWith([program('chromium')], 'in Chromium', () => {
  test('the Svelte example in the docs binds its form', async () => {
    const root = consumerProject({ 'main.js': main, 'Form.svelte': examplesIn('signal.md', 'svelte')[0]! });
    await build({
      root,
      configFile: false,
      logLevel: 'error',
      plugins: [svelte({ configFile: false })],
      build: { lib: { entry: 'main.js', formats: ['es'], fileName: 'bundle' } },
    });
    const browser = await chromium.launch({ executablePath: findProgram('chromium') });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.addScriptTag({ type: 'module', path: path.join(root, 'dist/bundle.js') });

    await page.getByRole('textbox').fill('Winch');
    const button = page.getByRole('button', { name: 'Greet Winch' });
    expect(await button.isEnabled()).toBe(false);
    await page.getByRole('checkbox').check();
    await until(() => button.isEnabled());
  });
});
