// Operates the window as a user does, by accessible roles and names.
import type { Locator } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { defaultSettings } from '../../../src-shared/contract/settings.ts';
import { App } from '../app.ts';

const POLL_OPTIONS = { timeout: 30_000, interval: 25 };

/** Like `expect`, but tries again until the assertion holds. */
export const eventually = <T>(probe: () => T) => expect.poll(probe, POLL_OPTIONS);

export class Driver {
  app!: App;

  constructor(app?: App) {
    if (app) this.app = app;
  }

  get page() {
    return this.app.page;
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  get details() {
    return this.page.getByRole('region', { name: 'Details' });
  }

  get rows() {
    return this.page.getByRole('row');
  }

  row(name: string) {
    return this.rows.filter({ has: this.page.getByText(name, { exact: true }) });
  }

  /** Of the downloads and batches in the page, from the top. */
  names(rows = this.rows) {
    return rows.evaluateAll((all) =>
      all.flatMap((row) => row.querySelector('.name .name')?.textContent!.trim() ?? []),
    );
  }

  selected() {
    return this.names(this.page.getByRole('row', { selected: true }));
  }

  button(name: string, within: Locator = this.page.locator('body')) {
    return within.getByRole('button', { name, exact: true }).first();
  }

  field(label: string) {
    return this.page.getByLabel(label, { exact: true });
  }

  /** What a screen reader says after a field's name, such as what is wrong with it. */
  description(field: Locator) {
    return field.evaluate((element) =>
      (element.getAttribute('aria-describedby') ?? '')
        .split(' ')
        .map((id) => document.getElementById(id)?.textContent)
        .join(' '),
    );
  }

  place(name: string) {
    return this.page.getByRole('navigation').getByRole('button', { name: new RegExp(`^${name}`) });
  }

  says(name: string, text: string | RegExp) {
    return this.row(name).getByText(text).waitFor();
  }

  async press(...keys: string[]) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Types into one field after another, with Tab between them. */
  async type(...texts: string[]) {
    for (const [index, text] of texts.entries()) {
      if (index > 0) await this.press('Tab');
      await this.page.keyboard.type(text);
    }
  }

  select(name: string, modifiers: ('Shift' | 'ControlOrMeta')[] = []) {
    return this.row(name).getByText(name, { exact: true }).click({ modifiers });
  }

  choose(item: string) {
    return this.page.getByRole('menu').getByText(item).click();
  }

  async fromMenu(name: string, item: string) {
    await this.row(name).getByText(name, { exact: true }).click({ button: 'right' });
    await this.choose(item);
  }

  unfold(section: string) {
    return this.page.locator('summary').getByText(section, { exact: true }).click();
  }

  async openAdd(text: string) {
    await this.button('Add').click();
    await this.field('Links').fill(text);
  }

  /** By keyboard, like `confirmAdd`: the dialog grows when its preview arrives, and a click at that moment would miss. */
  unfoldOptions() {
    return this.dialog.locator('summary').press('Enter');
  }

  async confirmAdd() {
    await this.button('Add', this.dialog).and(this.page.locator(':enabled')).press('Enter');
    await this.dialog.waitFor({ state: 'detached' });
  }

  async add(text: string) {
    await this.openAdd(text);
    await this.confirmAdd();
  }

  /** Puts downloads in the list without the dialog, each in a row of its own. The last is the newest. */
  async seed(urls: string[], start: 'paused' | 'queued' = 'paused') {
    const ids = await this.app.call('add', { requests: urls.map((url) => ({ url })), start, batch: false });
    await this.rows.first().waitFor();
    return ids;
  }

  async downloads() {
    return (await this.app.call('query', {})).downloads;
  }

  clipboard() {
    return this.app.electron.evaluate(({ clipboard }) => clipboard.readText());
  }
}

/** Links to a port that nothing listens on, for downloads that stay paused. */
export const idleLinks = (...names: string[]) =>
  names.map((name) => `http://127.0.0.1:9/${encodeURIComponent(name)}`);

/** Numbers and times follow the locale. Linux takes it from the variable, and other systems from the flag. */
const inEnglish = { args: ['--lang=en-US'], env: { LANGUAGE: 'en_US' } };

/** One app for a whole suite. Each test finds it with an empty list and the default settings. */
export function shareWindow() {
  const ui = new Driver();
  const pageErrors = vi.fn();

  beforeAll(async () => {
    ui.app = await App.launch(inEnglish);
    ui.page.setDefaultTimeout(POLL_OPTIONS.timeout);
    ui.page.on('pageerror', pageErrors);
    ui.page.on('console', (message) => message.type() === 'error' && pageErrors(message.text()));
    await ui.page.getByRole('treegrid').waitFor();
  });
  afterEach(async () => {
    const ids = await ui.app.call('queryIds', {});
    if (ids.length > 0) await ui.app.call('remove', { ids });
    await ui.app.call('setSettings', { ...defaultSettings, folder: ui.app.downloadFolder });
    await ui.app.electron.evaluate(({ clipboard }) => clipboard.clear());
    await ui.page.evaluate(() => localStorage.clear());
    await ui.page.reload();
    await ui.page.getByText('No downloads yet').waitFor();
    const errors = pageErrors.mock.calls.splice(0);
    expect(errors).toEqual([]);
  });
  afterAll(() => ui.app?.dispose());
  return ui;
}
