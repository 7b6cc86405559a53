import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { catalogue } from '../../../servers/catalogue.ts';
import { Gate, KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { serveRaw } from '../../../servers/raw-server.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from './harness.ts';

const file = new SampleFile(2 * MiB + 321);

describe('the file arrives whole from a server that', () => {
  it.each(Object.keys(catalogue))('%s', async (name) => {
    const server = await serve(catalogue[name](file), { roundTripMs: 5 });
    await createTestDownload().delivers(server.url(), file);
  });

  it('has an empty file', async () => {
    const empty = new SampleFile(0);
    const server = await serve((visit) => visit.send(empty));
    await createTestDownload().delivers(server.url(), empty);
  });

  it('cuts each response after fewer bytes than requests overlap', async () => {
    const small = new SampleFile(4 * KiB);
    const server = await serve((visit) => visit.send(small, { cutAfter: 300 }));
    await createTestDownload().delivers(server.url(), small);
  });

  it('ends lines with a bare line feed, and the body by closing', async () => {
    const url = await serveRaw(() => 'HTTP/1.0 200 OK\nServer: old\n\nhello');
    await createTestDownload().delivers(url, SampleFile.of('hello'));
  });

  it('ends a body early by closing, but can resume', async () => {
    const url = await serveRaw((request) => {
      const start = Number(/bytes=(\d+)/.exec(request)![1]);
      if (start === 0)
        return Buffer.concat([
          Buffer.from('HTTP/1.1 200 OK\r\nAccept-Ranges: bytes\r\n\r\n'),
          file.bytes(0, MiB),
        ]);
      const head = `HTTP/1.1 206 OK\r\nContent-Range: bytes ${start}-${file.size - 1}/${file.size}\r\n\r\n`;
      return Buffer.concat([Buffer.from(head), file.bytes(start)]);
    });
    await createTestDownload().delivers(url, file);
  });

  it('says 206 but sends the whole file', async () => {
    const server = await serve((visit) => {
      if (!visit.asked?.start)
        return visit.send(file, { ranges: false, cutAfter: visit.number === 1 ? MiB : Infinity });
      visit.reply(
        206,
        { 'content-range': `bytes ${visit.asked.start}-${file.size - 1}/${file.size}` },
        file.bytes(),
      );
    });
    await createTestDownload().delivers(server.url(), file);
  });
});

describe('requests', () => {
  it('begin with the download itself', async () => {
    const small = new SampleFile(50 * KiB);
    const server = await serve((visit) => visit.send(small));
    const headers = [
      ['Range', 'bytes=9-'],
      ['If-None-Match', '"v1"'],
      ['Accept-Encoding', 'gzip'],
    ];
    await createTestDownload().delivers(server.url(), small, { access: { headers } });
    expect(server.visits[0].request.method).toBe('GET');
    expect(server.visits[0].headers).toMatchObject({ range: 'bytes=0-', 'accept-encoding': 'identity' });
    expect(server.visits[0].headers).not.toHaveProperty('if-none-match');
  });

  it('ask only once more for a range that was ignored', async () => {
    const gate = new Gate(MiB);
    const server = await serve(
      (visit) => {
        if (visit.number > 1) gate.open();
        return visit.send(file, { ranges: false, gate });
      },
      { roundTripMs: 10 },
    );
    const download = createTestDownload();
    const { task } = download.start(server.url());
    await gate.reached;
    await until(() => server.visits.length > 1);
    expect(server.visits.length).toBeLessThan(4);
    await task;
  });

  it('are not repeated without end where every response is for the same wrong range', async () => {
    const large = new SampleFile(64 * MiB);
    const server = await serve((visit) =>
      visit.send(large, { ranges: () => ({ start: 63 * MiB, end: large.size }) }),
    );
    const download = createTestDownload();
    // Whether it gives up, or gets the file by asking without a range, it must end.
    const outcome = await download.start(server.url(), { settings: { retries: 1 } }).task.then(
      ({ path }) => large.isAt(path),
      ({ code }) => code,
    );
    expect([true, 'bad-response']).toContain(outcome);
    expect(server.visits.length).toBeLessThan(100);
  });

  it('place bytes beyond 4 GiB', async () => {
    const huge = new SampleFile(4100 * MiB);
    const start = huge.size - MiB;
    const server = await serve((visit) => visit.send(huge, { ranges: () => ({ start, end: huge.size }) }));
    const download = createTestDownload();
    await download.interrupt(server.url(), MiB, { settings: { connections: 1 } });
    expect(download.checkpoint.written).toEqual([{ start, end: huge.size }]);
    const read = await buffer(createReadStream(download.partPath, { start, end: huge.size - 1 }));
    expect(read.equals(huge.bytes(start))).toBe(true);
  });
});
