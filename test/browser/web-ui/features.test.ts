// What the page does alike on the desktop and in a browser is tested in Chromium, which starts much sooner.
import { describe } from 'vitest';
import { describeChromium } from '../chromium.ts';
import { adding } from './adding.ts';
import { batches } from './batches.ts';
import { history } from './history.ts';
import { mending } from './mending.ts';
import { protocols } from './protocols.ts';
import { safety } from './safety.ts';
import { shareServedPage } from './served-page.ts';

describeChromium('the served page', () => {
  const ui = shareServedPage();
  for (const suite of [history, batches, adding, mending, protocols, safety])
    describe(suite.name, () => suite(ui));
});
