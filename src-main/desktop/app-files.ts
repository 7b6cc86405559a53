import path from 'node:path';

/** The app's root folder. This module is bundled into dist/main, both in a checkout and in a package. */
const root = path.join(import.meta.dirname, '..', '..');

export const appFiles = {
  engineWorker: path.join(root, 'dist', 'main', 'engine-worker.cjs'),
  preload: path.join(root, 'dist', 'preload', 'preload.cjs'),
  page: path.join(root, 'dist', 'renderer'),
  icon: path.join(root, 'assets', 'icons', '256x256.png'),
  trayIcons: path.join(root, 'assets', 'tray'),
};
