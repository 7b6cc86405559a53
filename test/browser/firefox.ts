// Drives the system's Firefox over WebDriver BiDi, since Playwright works only with a Firefox of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { findProgram } from '../support/find-program.ts';
import { scratchFolder } from '../support/folders.ts';
import { until } from '../support/until.ts';

export const firefoxProgram = findProgram('firefox-esr', 'firefox');

/** Starts Firefox with a new profile. It is stopped when the test ends. */
export async function launchFirefox() {
  const home = scratchFolder();
  const profile = path.join(home, 'profile');
  const downloads = path.join(home, 'downloads');
  for (const folder of [profile, downloads]) mkdirSync(folder);
  const preferences = {
    'browser.download.folderList': 2,
    'browser.download.dir': downloads,
    // Firefox's own background traffic goes to a closed port on loopback. Loopback itself is never proxied.
    'network.proxy.type': 1,
    'network.proxy.socks': '127.0.0.1',
    'network.proxy.socks_port': 9,
    'network.proxy.socks5_remote_dns': true,
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
  };
  const lines = Object.entries(preferences).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
  );
  writeFileSync(path.join(profile, 'user.js'), lines.join('\n'));

  const flags = [
    '--headless',
    '--no-remote',
    '--profile',
    profile,
    '--remote-debugging-port=0',
    '--remote-allow-system-access',
  ];
  const firefox = spawn(firefoxProgram, flags, {
    env: { ...process.env, HOME: home },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(firefox, 'exit');
  onTestFinished(async () => {
    firefox.kill();
    await exited;
  });
  let output = '';
  firefox.stderr.on('data', (text) => (output += text));
  const socket = new WebSocket(`${await until(() => /ws:\/\/\S+(?=\s)/.exec(output)?.[0])}/session`);
  await once(socket, 'open');
  socket.on('error', () => undefined);

  const pending = new Map();
  socket.on('message', (text) => {
    const { id, type, result, message } = JSON.parse(text);
    if (type === 'success') pending.get(id).resolve(result);
    else if (type === 'error') pending.get(id).reject(new Error(message));
  });
  function send(method, params) {
    const id = pending.size + 1;
    pending.set(id, Promise.withResolvers());
    socket.send(JSON.stringify({ id, method, params }));
    return pending.get(id).promise;
  }
  /** Runs `expression` in a tab. Its result must be a primitive value. */
  async function evaluate(context, expression) {
    const outcome = await send('script.evaluate', { expression, target: { context }, awaitPromise: true });
    if (outcome.type === 'exception') throw new Error(outcome.exceptionDetails.text);
    return outcome.result.value;
  }

  /** A real click, since Firefox lets an extension ask for permissions only in answer to one. */
  async function click(context, selector) {
    const box = `JSON.stringify(document.querySelector('${selector}').getBoundingClientRect())`;
    const { x, y } = JSON.parse(await evaluate(context, box));
    const steps = [
      { type: 'pointerMove', x: Math.ceil(x) + 4, y: Math.ceil(y) + 4 },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerUp', button: 0 },
    ];
    await send('input.performActions', {
      context,
      actions: [{ type: 'pointer', id: 'mouse', actions: steps }],
    });
  }

  await send('session.new', { capabilities: {} });
  return { send, evaluate, click, downloads };
}
