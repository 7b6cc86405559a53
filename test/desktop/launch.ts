import { onTestFinished } from 'vitest';
import { describeWith, program, type Requirement } from '../support/programs.ts';
import { App, type AppOptions } from './app.ts';
import { findElectron, needsXvfb } from './computer.ts';

const desktopNeeds: Requirement[] = [
  {
    met: findElectron() !== undefined,
    advice:
      "install Electron's binary (npx install-electron; where GitHub is out of reach, see .ci/offline-electron)",
  },
  ...(needsXvfb ? [program('Xvfb', 'xvfb')] : []),
];

/** A suite that needs the real app, and perhaps more. */
export function describeDesktop(title: string, suite: () => void, moreNeeds: Requirement[] = []) {
  describeWith([...desktopNeeds, ...moreNeeds], title, suite);
}

/** Starts the app for the current test. To share one between tests, use `App.launch` and `dispose`. */
export async function launch(options?: AppOptions) {
  const app = await App.launch(options);
  onTestFinished(() => app.dispose());
  return app;
}
