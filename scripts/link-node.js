// On a Node that is too old, puts a newer one in node_modules/.bin, where npm's scripts find it before the user's own.
// Each build starts with it. On a Node that is new enough it does nothing.
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { findNewerNode, isNewEnough } from './find-node.js';

/** @param {string} node */
function link(node) {
  const name = fileURLToPath(new URL('../node_modules/.bin/node', import.meta.url));
  if (process.platform === 'win32') {
    // A symbolic link would need an administrator.
    writeFileSync(`${name}.cmd`, `@"${node}" %*\r\n`);
    return;
  }
  rmSync(name, { force: true });
  symlinkSync(node, name);
}

try {
  if (!isNewEnough()) link(findNewerNode());
} catch (error) {
  console.error(/** @type {Error} */ (error).message);
  process.exit(1);
}
