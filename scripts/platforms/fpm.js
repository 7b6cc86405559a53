#!/usr/bin/env node
// Builds a deb with dpkg-deb from the arguments that electron-builder gives to fpm, whose own download needs GitHub.
// It is for the `deb` check only: releases are built with the real fpm.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** @type {Record<string, string[]>} */
const options = {};
const files = [];
const words = process.argv.slice(2);
while (words.length > 0) {
  const word = String(words.shift());
  if (!word.startsWith('-')) files.push(word);
  else if (word !== '--force') options[word] = [...(options[word] ?? []), String(words.shift())];
}
/** @param {string} name */
const option = (name) => options[name]?.join(', ') ?? '';

const root = mkdtempSync(path.join(os.tmpdir(), 'winch-deb-'));
chmodSync(root, 0o755);
for (const [from = '', to = ''] of files.map((mapping) => mapping.split('='))) {
  cpSync(from, path.join(root, to), { recursive: true, verbatimSymlinks: true });
}

const version = `${option('--version')}${options['--iteration'] ? `-${option('--iteration')}` : ''}`;
const control = {
  Package: option('--name'),
  Version: version,
  Architecture: option('--architecture'),
  Maintainer: option('--maintainer'),
  Depends: option('-d'),
  Recommends: option('--deb-recommends'),
  Section: option('--category'),
  Priority: option('--deb-priority'),
  Homepage: option('--url'),
  Description: option('--description'),
};
mkdirSync(path.join(root, 'DEBIAN'));
const fields = Object.entries(control).map(([name, value]) => `${name}: ${value}\n`);
writeFileSync(path.join(root, 'DEBIAN/control'), fields.join(''));
for (const [flag, name] of Object.entries({ '--after-install': 'postinst', '--after-remove': 'postrm' })) {
  cpSync(option(flag), path.join(root, 'DEBIAN', name));
  chmodSync(path.join(root, 'DEBIAN', name), 0o755);
}

// fpm writes a changelog where the package has none.
const changelog = path.join(root, 'usr/share/doc', control.Package, 'changelog');
const date = new Date().toUTCString().replace('GMT', '+0000');
writeFileSync(
  changelog,
  `${control.Package} (${version}) stable; urgency=medium\n\n  * Release.\n\n -- ${control.Maintainer}  ${date}\n`,
);
execFileSync('gzip', ['-9n', changelog]);

execFileSync('dpkg-deb', ['--build', '--root-owner-group', '-Zgzip', '-z1', root, option('--package')]);
rmSync(root, { recursive: true });
