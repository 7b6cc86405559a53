import { expect, it } from 'vitest';
import { serve } from '../../servers/index.ts';
import { freePort } from '../../support/ports.ts';
import type { App } from '../app.ts';
import { describeDesktop } from '../launch.ts';
import { answerDialogs } from './probes.ts';
import { shareApp } from './shared-app.ts';

describeDesktop("the app's server", () => {
  let app: App;
  shareApp((launched) => (app = launched));
  const access = () => app.callBridge('shell', 'remoteAccess', {});

  it('pairs a browser only if the user allows it', async () => {
    const port = await freePort();
    const pair = () =>
      fetch(`http://127.0.0.1:${port}/extension/pair`, {
        method: 'POST',
        headers: { origin: 'chrome-extension://abcdef' },
        body: JSON.stringify({ browser: 'Chrome' }),
      });
    await app.call('setSettings', { port });
    await access();
    await expect(pair()).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
    await app.call('setSettings', { extension: true });
    await access();

    const dialogs = await answerDialogs(app, 'no');
    expect((await pair()).status).toBe(403);
    expect(await dialogs()).toMatchObject([
      { message: 'Connect Chrome to Winch?', buttons: ['Allow', 'Deny'], defaultId: 1, cancelId: 1 },
    ]);
    await answerDialogs(app, 'yes');
    expect(await (await pair()).json()).toEqual({ result: expect.any(String) });
  });

  it('tells the page how it is reached, straight after each change', async () => {
    const taken = await serve((visit) => visit.reply(500));
    await app.call('setSettings', { remoteControl: true, port: taken.port });
    expect(await access()).toEqual({ state: 'failed', reason: expect.stringContaining(String(taken.port)) });

    await app.call('setSettings', { port: await freePort() });
    const { state, address } = await access();
    expect(state).toBe('listening');
    expect(await (await fetch(address)).text()).toContain('<title>Winch</title>');

    await app.call('setSettings', { remoteControl: false });
    expect(await access()).toEqual({ state: 'off' });
  });
});
