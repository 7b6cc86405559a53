import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { findProgram } from '../support/find-program.ts';
import { describeWith, program } from '../support/programs.ts';

const KEEP_TO_ITSELF = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

export const describeChromium = (title: string, suite: () => void) =>
  describeWith([program('chromium')], title, suite);

/** Chromium with a new profile in `folder`. It saves files as it does for a person, in `downloads`. */
export async function launchChromium(folder: string, flags: string[] = []) {
  const [profile, downloads] = [path.join(folder, 'profile'), path.join(folder, 'downloads')];
  mkdirSync(path.join(profile, 'Default'), { recursive: true });
  mkdirSync(downloads);
  const preferences = { download: { default_directory: downloads, prompt_for_download: false } };
  writeFileSync(path.join(profile, 'Default/Preferences'), JSON.stringify(preferences));

  const context = await chromium.launchPersistentContext(profile, {
    executablePath: findProgram('chromium'),
    args: [...KEEP_TO_ITSELF, ...flags],
    ignoreDefaultArgs: ['--disable-extensions'],
  });
  context.setDefaultTimeout(45_000);
  // Playwright would otherwise take each download for itself, under a random name.
  const devTools = await context.newCDPSession(context.pages()[0]);
  await devTools.send('Browser.setDownloadBehavior', { behavior: 'default' });
  return { context, downloads };
}
