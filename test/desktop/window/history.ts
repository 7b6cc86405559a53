import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';

export function history(ui: Driver) {
  const file = new SampleFile(100_000);

  it('finds any part of a name or link, in any script, whatever its case and accents', async () => {
    await ui.seed([
      ...idleLinks('Résumé.pdf', 'ОТЧЁТ.doc', '東京の地図.png'),
      'http://127.0.0.1:9/Archive/x.zip',
    ]);
    const found = { ESUME: 'Résumé.pdf', отчет: 'ОТЧЁТ.doc', 地図: '東京の地図.png', 'archive/': 'x.zip' };
    for (const [search, name] of Object.entries(found)) {
      await ui.page.getByRole('searchbox').fill(search);
      await eventually(() => ui.names()).toEqual([name]);
    }
    await ui.press('Escape');
    await eventually(() => ui.rows.count()).toBe(4);
  });

  it('leaves the file when an entry is removed, and undoes that by button or by key', async () => {
    const server = await serve((visit) => visit.send(file));
    await ui.add(server.url('/kept.bin'));
    for (const undo of [() => ui.button('Undo').click(), () => ui.press('ControlOrMeta+z')]) {
      await ui.says('kept.bin', 'Finished');
      await ui.select('kept.bin');
      await ui.button('Remove').click();
      await ui.page.getByText('No downloads yet').waitFor();
      await ui.button('Undo').waitFor();
      expect(await file.isAt(path.join(ui.app.downloadFolder, 'kept.bin'))).toBe(true);
      await undo();
    }
    await ui.says('kept.bin', 'Finished');
  });

  it('exports what the list shows, as JSON and as CSV in which no cell is a formula', async () => {
    await ui.seed(idleLinks('=SUM(1).txt', 'other.zip'));
    await ui.page.getByRole('searchbox').fill('sum');
    await eventually(() => ui.rows.count()).toBe(1);

    async function exported(format: string) {
      const filePath = path.join(scratchFolder(), 'export');
      await ui.app.electron.evaluate(({ dialog }, filePath) => {
        dialog.showSaveDialog = async () => ({ canceled: false, filePath });
      }, filePath);
      await ui.button('More').click();
      await ui.choose(`Export as ${format}`);
      await ui.page.getByText('The list was exported').waitFor();
      await ui.button('Dismiss').click();
      return readFileSync(filePath, 'utf8');
    }
    expect(JSON.parse(await exported('JSON'))).toMatchObject([{ name: '=SUM(1).txt' }]);
    expect(await exported('CSV')).toContain("'=SUM(1).txt");
  });
}
