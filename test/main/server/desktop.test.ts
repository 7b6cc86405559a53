import { statSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { followRemoteSettings } from '../../../src-main/server/desktop.ts';
import type { RemoteAccess } from '../../../src-shared/contract/shell.ts';
import { serve } from '../../servers/index.ts';
import { freePort } from '../../support/ports.ts';
import { ask, EXTENSION_ORIGIN, runningEngine } from './serving.ts';

async function following() {
  const { engine, data } = await runningEngine();
  const port = await freePort();
  await engine.call('setSettings', { port });
  const remote = followRemoteSettings({ engine, approvePairing: async () => true });
  onTestFinished(() => remote.close());

  async function offered() {
    const answers = await Promise.all([
      ask(port, '/'),
      ask(port, '/extension/check', { origin: EXTENSION_ORIGIN }, '{}'),
      ask(port, '/jsonrpc', {}, '{}'),
    ]).catch(() => null);
    return answers && ['web', 'extension', 'aria2'].filter((_, index) => answers[index].status !== 404);
  }
  async function accessIs(state: RemoteAccess['state']) {
    const access = await remote.settledAccess();
    expect(access.state).toBe(state);
    return access;
  }
  return { engine, data, port, remote, offered, accessIs };
}

describe("the desktop's server", () => {
  it('opens no port until something is turned on, and offers only that', async () => {
    const { engine, offered, remote } = await following();
    const expectOffered = (expected) => expect.poll(offered, { timeout: 45_000 }).toEqual(expected);
    await expectOffered(null);
    await engine.call('setSettings', { extension: true, aria2: true });
    await expectOffered(['extension']);
    await engine.call('setSettings', { remoteControl: true });
    await expectOffered(['web', 'extension', 'aria2']);
    await engine.call('setSettings', { extension: false, aria2: false });
    await expectOffered(['web']);
    await engine.call('setSettings', { remoteControl: false });
    await expectOffered(null);

    await engine.call('setSettings', { extension: true });
    await expectOffered(['extension']);
    await remote.close();
    expect(await remote.settledAccess()).toEqual({ state: 'off' });
    expect(await offered()).toBe(null);
  });

  it('keeps one token, in a file that only this user can read', async () => {
    const { engine, data, accessIs } = await following();
    await engine.call('setSettings', { remoteControl: true });
    const first = await accessIs('listening');
    expect((await fetch(first.address)).status).toBe(200);
    await engine.call('setSettings', { remoteControl: false });
    await accessIs('off');
    await engine.call('setSettings', { remoteControl: true });

    expect(await accessIs('listening')).toEqual(first);
    if (process.platform !== 'win32')
      expect(statSync(path.join(data, 'remote-token')).mode & 0o777).toBe(0o600);
  });

  it('says that its port is taken, and recovers on another', async () => {
    const { engine, port, accessIs } = await following();
    const taken = (await serve((visit) => visit.reply(200))).port;
    await engine.call('setSettings', { remoteControl: true, port: taken });
    expect((await accessIs('failed')).reason).toBe(
      `Cannot listen on 127.0.0.1 port ${taken}: the port is in use`,
    );
    await engine.call('setSettings', { port });
    expect((await accessIs('listening')).address).toContain(`127.0.0.1:${port}/?token=`);
  });
});
