import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import type { App } from '../app.ts';
import { describeDesktop } from '../launch.ts';
import { answerDialogs, downloaded, standIn } from './probes.ts';
import { shareApp } from './shared-app.ts';

describeDesktop("the page's files", () => {
  let app: App;
  shareApp((launched) => (app = launched));
  const ask = (name: string, argument = {}) => app.callBridge('shell', name, argument);

  async function unfinished(name: string) {
    const [id] = await app.call('add', {
      requests: [{ url: `http://127.0.0.1:1/${name}` }],
      start: 'paused',
    });
    return id;
  }

  it('opens a document at once, and a program only if the user agrees', async () => {
    const [document, program] = [await downloaded(app, 'notes.pdf'), await downloaded(app, 'setup.exe')];
    const opened = await standIn(app, 'shell.openPath', '');
    const dialogs = await answerDialogs(app, 'no');
    await ask('openFile', { id: document.id });
    await ask('openFile', { id: program.id });
    expect(await opened()).toEqual([document.path]);
    expect(await dialogs()).toMatchObject([{ message: 'Open “setup.exe”?', defaultId: 1 }]);

    await answerDialogs(app, 'yes');
    await ask('openFile', { id: program.id });
    expect(await opened()).toEqual([document.path, program.path]);
  });

  it('says why a file cannot be opened', async () => {
    const { id, path } = await downloaded(app, 'gone.pdf');
    await standIn(app, 'shell.openPath', 'No application');
    await expect(ask('openFile', { id })).rejects.toThrow('gone.pdf could not be opened (No application)');
    rmSync(path);
    await expect(ask('openFile', { id })).rejects.toThrow('gone.pdf was moved or deleted');
    await expect(ask('openFile', { id: await unfinished('half.pdf') })).rejects.toThrow('has not finished');
  });

  it('shows a file in its folder, or else the folder', async () => {
    const { id, path } = await downloaded(app, 'shown.pdf');
    const shown = await standIn(app, 'shell.showItemInFolder');
    await ask('showInFolder', { id });
    rmSync(path);
    await ask('showInFolder', { id });
    expect(await shown()).toEqual([path, app.downloadFolder]);
  });

  it("trashes a finished file, but never another's file at an unfinished download's path", async () => {
    const finished = await downloaded(app, 'old.pdf');
    const ids = [finished.id, await unfinished('mine.pdf')];
    writeFileSync(path.join(app.downloadFolder, 'mine.pdf'), 'mine');
    const trashed = await standIn(app, 'shell.trashItem');
    await ask('trashFiles', { ids });
    expect(await trashed()).toEqual([finished.path]);
    expect((await app.call('queryIds', {})).filter((id) => ids.includes(id))).toEqual([]);
  });

  it('keeps the entry of a file that the trash refuses', async () => {
    const { id } = await downloaded(app, 'stuck.pdf');
    await app.electron.evaluate(
      ({ shell }) => void (shell.trashItem = () => Promise.reject(new Error('No trash'))),
    );
    await expect(ask('trashFiles', { ids: [id] })).rejects.toThrow(
      'stuck.pdf could not be moved to the trash',
    );
    expect(await app.call('queryIds', {})).toContain(id);
  });

  it('copies links', async () => {
    await ask('copyLinks', { ids: [await unfinished('a'), await unfinished('b')] });
    const copied = await app.electron.evaluate(({ clipboard }) => clipboard.readText());
    expect(copied.split(/\r?\n/)).toEqual(['http://127.0.0.1:1/a', 'http://127.0.0.1:1/b']);
  });

  it('lets the user choose a folder, or none', async () => {
    await standIn(app, 'dialog.showOpenDialog', { canceled: false, filePaths: [app.dataFolder] });
    expect(await ask('chooseFolder')).toBe(app.dataFolder);
    await standIn(app, 'dialog.showOpenDialog', { canceled: true, filePaths: [] });
    expect(await ask('chooseFolder')).toBeNull();
  });

  it('saves the history where the user says, and says when it cannot', async () => {
    await unfinished('exported.zip');
    const save = async (filePath: string) => {
      await standIn(app, 'dialog.showSaveDialog', { canceled: !filePath, filePath });
      return ask('saveHistory', { query: { search: 'exported' }, format: 'json' });
    };
    const file = path.join(app.computer.folder, 'history.json');
    expect(await save('')).toBe(false);
    expect(await save(file)).toBe(true);
    expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject([{ name: 'exported.zip' }]);
    await expect(save(path.join(file, 'inside'))).rejects.toThrow('could not be saved');
  });
});
