import { afterAll, beforeAll } from 'vitest';
import { App, type AppOptions } from '../app.ts';

/** One app for all the tests of a suite, since a start takes longer than most of them. */
export function shareApp(receive: (app: App) => void, options?: AppOptions) {
  let app: App | undefined;
  beforeAll(async () => receive((app = await App.launch(options))));
  afterAll(() => app?.dispose());
}
