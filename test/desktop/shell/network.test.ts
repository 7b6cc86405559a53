import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { describeDesktop, launch } from '../launch.ts';
import { untilState } from './probes.ts';

describeDesktop('the network', () => {
  it("is reached through the system's proxy, and only for downloads", async () => {
    const file = new SampleFile(MiB);
    const origin = await serve((visit) => visit.reply(500));
    const proxy = await serve((visit) => visit.send(file));
    const log = path.join(scratchFolder(), 'net-log.json');
    const app = await launch({
      // Chromium takes these flags in place of the system's settings. It would never use a proxy for loopback.
      args: [
        `--proxy-server=127.0.0.1:${proxy.port}`,
        '--proxy-bypass-list=<-loopback>',
        `--log-net-log=${log}`,
      ],
    });
    await app.page.getByRole('searchbox').pressSequentially('mispelt ');
    await app.page.getByRole('searchbox').clear();

    const [id] = await app.call('add', { requests: [{ url: origin.url() }] });
    expect(await file.isAt((await untilState(app, id, 'finished')).path)).toBe(true);
    expect(origin.visits).toEqual([]);
    expect(new Set(proxy.visits.map((visit) => visit.path))).toEqual(new Set([origin.url()]));

    await app.quit();
    const { events } = JSON.parse(readFileSync(log, 'utf8'));
    expect(events.length).toBeGreaterThan(0);
    expect(events.flatMap(({ params }) => params?.url ?? [])).toEqual([]);
  });
});
