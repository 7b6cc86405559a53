import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { scratchFolder } from '../../support/folders.ts';

export const root = path.join(import.meta.dirname, '../../..');

/** A project with `files`, in which Winch and Svelte are installed. */
export function consumerProject(files: Record<string, string>) {
  const folder = scratchFolder();
  mkdirSync(path.join(folder, 'node_modules'));
  symlinkSync(root, path.join(folder, 'node_modules/winch'), 'junction');
  symlinkSync(path.join(root, 'node_modules/svelte'), path.join(folder, 'node_modules/svelte'), 'junction');
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }', ...files }))
    writeFileSync(path.join(folder, name), text);
  return folder;
}

export function examplesIn(page: string, language: string) {
  const text = readFileSync(path.join(root, 'docs', page), 'utf8');
  return [...text.matchAll(new RegExp('^```' + language + '\\n(.*?)^```', 'gms'))].map((match) => match[1]!);
}
