// The suites share one app, since starting it takes longer than most of their tests.
import { describe } from 'vitest';
import { describeDesktop } from '../launch.ts';
import { accessibility } from './accessibility.ts';
import { adding } from './adding.ts';
import { desktopOnly } from './desktop-only.ts';
import { shareWindow } from './driver.ts';
import { history } from './history.ts';
import { languages } from './languages.ts';
import { list } from './list.ts';
import { remedies } from './remedies.ts';
import { queue } from './queue.ts';
import { settings } from './settings.ts';

describeDesktop('the window', () => {
  const ui = shareWindow();
  for (const suite of [
    adding,
    list,
    history,
    queue,
    remedies,
    settings,
    desktopOnly,
    accessibility,
    languages,
  ])
    describe(suite.name, () => suite(ui));
});
