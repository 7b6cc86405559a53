// Renders the committed PNGs in assets/ from assets/icon.svg. Needs Chromium or Chrome.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from '../test/support/find-program.ts';

const assets = path.join(import.meta.dirname, '..', 'assets');

/** macOS wants a margin round the tile, and a menu bar icon that is only a black shape. */
const MAC_APP = 'svg { scale: 0.805 }';
const MAC_TRAY = '#tile { display: none } #mark { stroke: #000 } circle { fill: #000 } svg { scale: 1.2 }';

/** The sizes in icons/ serve Linux, Windows and the browser extension. */
const pictures: { file: string; size: number; style?: string }[] = [
  ...[16, 32, 48, 64, 128, 256, 512].map((size) => ({ file: `icons/${size}x${size}.png`, size })),
  { file: 'icon-mac.png', size: 1024, style: MAC_APP },
  { file: 'tray/tray.png', size: 16 },
  { file: 'tray/tray@2x.png', size: 32 },
  { file: 'tray/trayTemplate.png', size: 18, style: MAC_TRAY },
  { file: 'tray/trayTemplate@2x.png', size: 36, style: MAC_TRAY },
];

const executablePath = findProgram('chromium', 'chromium-browser');
const browser = await chromium.launch(executablePath ? { executablePath } : { channel: 'chrome' });
const page = await browser.newPage();
const svg = readFileSync(path.join(assets, 'icon.svg'), 'utf8');
for (const { file, size, style = '' } of pictures) {
  await page.setViewportSize({ width: size, height: size });
  await page.setContent(
    `<style>body { margin: 0; overflow: hidden } svg { display: block } ${style}</style>${svg}`,
  );
  await page.screenshot({ path: path.join(assets, file), omitBackground: true });
}
await browser.close();
