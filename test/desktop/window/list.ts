import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';
import { upTo } from './stalling.ts';

export function list(ui: Driver) {
  const file = new SampleFile(8 * MiB);

  it('filters by state and by kind, with counts, and sorts', async () => {
    const gate = new Gate(0);
    const server = await serve((visit) =>
      visit.path === '/gone.pdf'
        ? visit.reply(404)
        : visit.send(file, visit.path === '/busy.mkv' ? { gate } : {}),
    );
    await ui.seed(
      ['/done.zip', '/gone.pdf', '/busy.mkv'].map((name) => server.url(name)),
      'queued',
    );
    await ui.seed(idleLinks('song.mp3', 'clip.mp4'));
    await ui.says('done.zip', 'Finished');

    const shown = {
      Active: ['busy.mkv'],
      Waiting: ['song.mp3', 'clip.mp4'],
      Failed: ['gone.pdf'],
      Finished: ['done.zip'],
      Video: ['clip.mp4', 'busy.mkv'],
      Archives: ['done.zip'],
      All: ['clip.mp4', 'song.mp3', 'busy.mkv', 'gone.pdf', 'done.zip'],
    };
    for (const [place, names] of Object.entries(shown)) {
      await ui.place(place).click();
      await eventually(() => ui.names()).toEqual(names);
      await eventually(() => ui.place(place).textContent()).toContain(String(names.length));
    }

    const byName = ui.page.getByRole('button', { name: /^Name/ });
    await byName.click();
    await eventually(() => ui.names()).toEqual(shown.All.toSorted());
    await byName.click();
    await eventually(() => ui.names()).toEqual(shown.All.toSorted().reverse());
  });

  it('selects many, and offers only what applies to them', async () => {
    const links = idleLinks('d', 'c', 'b', 'a');
    await ui.seed(links);
    expect(await ui.button('Remove').isEnabled()).toBe(false);
    await ui.select('a');
    await ui.select('c', ['Shift']);
    await ui.select('b', ['ControlOrMeta']);
    expect(await ui.selected()).toEqual(['a', 'c']);
    const enabled = ['Pause', 'Resume', 'Cancel', 'Retry', 'Remove'].map((name) =>
      ui.button(name).isEnabled(),
    );
    expect(await Promise.all(enabled)).toEqual([false, true, true, false, true]);

    await ui.fromMenu('c', 'Copy link');
    await eventually(async () => (await ui.clipboard()).split('\n').sort()).toEqual([links[3], links[1]]);
  });

  it('pauses all, resumes all, retries all that failed, and cancels', async () => {
    const gate = new Gate(MiB);
    const server = await serve((visit) =>
      visit.path === '/bad' ? visit.reply(404) : visit.send(file, { gate }),
    );
    const folder = path.join(ui.app.downloadFolder, 'all');
    await ui.app.call('setSettings', { folder });
    await ui.seed(
      ['/one', '/two', '/bad'].map((name) => server.url(name)),
      'queued',
    );
    await ui.says('bad', 'not found');
    await ui.button('Pause all').click();
    for (const name of ['one', 'two']) await ui.says(name, 'Paused');

    await ui.select('two');
    await ui.button('Cancel').click();
    await ui.says('two', 'Cancelled');
    await ui.button('Dismiss').click();
    server.answer = (visit) => visit.send(file);
    for (const item of ['Resume all', 'Retry all failed']) {
      await ui.button('More').click();
      await ui.choose(item);
    }
    for (const name of ['one', 'bad']) await ui.says(name, 'Finished');
    await eventually(() => readdirSync(folder).sort()).toEqual(['bad', 'one']);
  });

  it('asks before it pauses a download that cannot resume', async () => {
    const gate = new Gate(MiB);
    const server = await serve((visit) => visit.send(file, { ranges: false, gate }));
    await ui.add(server.url('/stream.bin'));
    await ui.details.getByText('a pause starts it again').waitFor();
    await ui.button('Pause').click();
    await ui.button('Keep downloading').click();
    expect((await ui.downloads())[0].status.state).toBe('active');
    await ui.button('Pause').click();
    await ui.button('Pause anyway').click();
    await ui.says('stream.bin', 'Paused');
  });

  it('shows the byte map, the speed, the connections, the sources and what happened', async () => {
    const server = await serve((visit) => visit.send(file, upTo(file.size / 2, visit)));
    await ui.add(server.url('/watched.bin'));
    await ui.details.getByRole('img', { name: /^Map of the file: 50%/ }).waitFor();
    await ui.details.getByRole('img', { name: /^Speed over time/ }).waitFor();
    await ui.details.getByRole('tab', { name: 'Connections' }).click();
    await ui.details.getByText(/^\d+ connections?$/).waitFor();
    await ui.details.getByText(server.url('/watched.bin')).waitFor();

    await ui.button('Pause').click();
    await ui.says('watched.bin', 'Paused');
    server.answer = (visit) => visit.send(file);
    await ui.button('Resume').click();
    await ui.details.getByRole('tab', { name: 'Log' }).click();
    await eventually(() => ui.details.getByRole('tabpanel').textContent()).toMatch(
      /Added.*Started.*answered: 8.4 MB, can resume.*Paused.*Finished/s,
    );
  });

  it('opens a file, shows it in its folder, and trashes it only after asking', async () => {
    const server = await serve((visit) => visit.send(file));
    const saved = path.join(ui.app.downloadFolder, 'paper.pdf');
    // The system would start other programs for these two.
    const asked = await ui.app.electron.evaluateHandle(({ shell }) => {
      const calls: string[][] = [];
      shell.openPath = async (file) => (calls.push(['open', file]), '');
      shell.showItemInFolder = (file) => void calls.push(['show', file]);
      shell.trashItem = async (file) => void calls.push(['trash', file]);
      return calls;
    });
    await ui.add(server.url('/paper.pdf'));
    await ui.says('paper.pdf', 'Finished');
    await ui.row('paper.pdf').getByText('paper.pdf').dblclick();
    await eventually(() => asked.jsonValue()).toHaveLength(1);
    await ui.fromMenu('paper.pdf', 'Show in folder');
    await ui.fromMenu('paper.pdf', 'Move file to trash');
    await ui.dialog.waitFor();
    expect(existsSync(saved)).toBe(true);
    await ui.button('Move to trash').click();
    await eventually(() => asked.jsonValue()).toEqual(['open', 'show', 'trash'].map((act) => [act, saved]));
    await eventually(() => ui.rows.count()).toBe(0);
  });

  it('shows a name that looks like markup as text', async () => {
    const name = '<img src=x onerror=document.title=1>.zip';
    await ui.openAdd(idleLinks(name)[0]);
    await ui.dialog.getByText(name, { exact: true }).waitFor();
    await ui.field('Add paused').press('Space');
    await ui.confirmAdd();
    await ui.details.waitFor();
    // No file can have angle brackets in its name on Windows.
    await eventually(() => ui.names()).toEqual([name.replace(/[<>]/g, '_')]);
    await ui.page.getByRole('searchbox').fill(`${name}?`);
    await ui.page.getByText(`Nothing matches “${name}?”`).waitFor();
    expect(await ui.page.locator('main img').count()).toBe(0);
  });

  it('keeps only the rows on screen in the page, and its place when rows are added above', async () => {
    await ui.seed(idleLinks(...Array.from({ length: 3000 }, (_, number) => `file-${number}`)));
    await ui.select('file-2999');
    await ui.press('End');
    await eventually(() => ui.selected()).toEqual(['file-0']);
    expect(await ui.rows.count()).toBeLessThan(30);

    await ui.press('PageUp', 'PageUp', 'PageUp', 'Escape');
    const [, , , , , name] = await ui.names();
    const before = await ui.row(name).boundingBox();
    await ui.seed(idleLinks('new-1', 'new-2'));
    await eventually(() => ui.page.getByRole('treegrid').getAttribute('aria-rowcount')).toBe('3002');
    await eventually(() => ui.row(name).boundingBox()).toEqual(before);

    await ui.press('ControlOrMeta+a');
    await ui.page.getByText('3,002 selected').waitFor();
    await ui.press('Delete');
    await ui.page.getByText('No downloads yet').waitFor();
  });
}
