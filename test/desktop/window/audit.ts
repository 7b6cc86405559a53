import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';

/**
 * Checks what is on screen with axe, in light and dark. Only colours differ in the dark, so only their rule runs twice.
 * Behind an open dialog the page is inert, so only the dialog is checked.
 */
export async function audit(page: Page, screen: string) {
  const hasDialog = (await page.getByRole('dialog').count()) > 0;
  for (const theme of ['dark', 'light']) {
    await page.evaluate((theme) => (document.documentElement.dataset.theme = theme), theme);
    // Legacy mode, because Electron cannot open the blank page in which axe would gather its results.
    const axe = new AxeBuilder({ page }).setLegacyMode();
    if (hasDialog) axe.include('dialog');
    if (theme === 'dark') axe.withRules('color-contrast');
    const { violations } = await axe.analyze();
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, `${screen}, ${theme}`).toEqual([]);
  }
}
