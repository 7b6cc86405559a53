import fc from 'fast-check';
import { expect, it } from 'vitest';
import { remedies } from '../../../../src-shared/contract/failure.ts';
import { signInPage } from '../../../servers/catalogue.ts';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { createTestDownload } from './harness.ts';

const versions = [1, 2, 3].map((version) => new SampleFile(MiB + 99, version));

const faults = {
  none: (visit, file, options) => visit.send(file, options),
  cut: (visit, file, options) => visit.send(file, { ...options, cutAfter: 30 * KiB }),
  silence: (visit, file, options) => visit.send(file, { ...options, silentAfter: 20 * KiB }),
  chunks: (visit, file, options) =>
    visit.send(file, { ...options, headers: { ...options.headers, 'content-length': null } }),
  rangeIgnored: (visit, file, options) => visit.send(file, { ...options, ranges: false }),
  rangeMoved: (visit, file, options) =>
    visit.send(file, {
      ...options,
      ranges: ({ start, end }) => ({ start: start >> 1, end: Math.min(end, start + 50 * KiB) }),
    }),
  reset: (visit) => visit.request.socket.destroy(),
  busy: (visit) => visit.reply(503, { 'retry-after': '0.01' }),
  forbidden: (visit) => visit.reply(403),
  signIn: signInPage,
};

const scenario = fc.record({
  validators: fc.boolean(),
  /** The fault in the server's response to each request, in order. */
  responseFaults: fc.array(fc.constantFrom(...Object.keys(faults)), { minLength: 5, maxLength: 40 }),
  /** The numbers of the requests at which the server's file changes. */
  changesAt: fc.array(fc.integer({ min: 2, max: 40 }), { maxLength: 2 }),
  /** What the user does when the server gets its nth request. */
  actions: fc.array(fc.tuple(fc.integer({ min: 1, max: 40 }), fc.constantFrom('pause', 'restart')), {
    maxLength: 5,
  }),
});

/** Checks that the download ends in a whole file or a known error. Resolves with whether it saved a file. */
async function runScenario({ validators, responseFaults, changesAt, actions }) {
  const options = { rate: 4 * MiB, headers: validators ? {} : { etag: null, 'last-modified': null } };
  const download = createTestDownload();
  const outcome = Promise.withResolvers();
  let transfer;
  const start = () => {
    transfer = download.start(server.url(), { settings: { retries: 2, silenceMs: 300 } });
    transfer.task.watch({
      fulfilled: outcome.resolve,
      rejected(error) {
        if (error.name !== 'CancelledError') outcome.resolve(error);
      },
    });
  };
  const act = async (action) => {
    if (transfer.task.state !== 'running') return;
    if (action === 'pause') transfer.task.pause();
    else transfer.task.cancel();
    await transfer.stopped();
    if (action === 'pause') transfer.task.resume();
    else start();
  };
  const server = await serve(
    (visit) => {
      for (const [at, action] of actions) if (at === visit.number) void act(action);
      const file = versions[changesAt.filter((at) => at <= visit.number).length];
      return faults[responseFaults[visit.number - 1] ?? 'none'](visit, file, options);
    },
    { roundTripMs: 4 },
  );
  start();

  const result = await outcome.promise;
  if (result instanceof Error) {
    expect(Object.keys(remedies).filter((code) => code !== 'internal')).toContain(result.code);
    expect(download.names()).not.toContain('file.bin');
    return false;
  }
  expect(download.names()).toEqual(['file.bin']);
  expect(await Promise.all(versions.map((version) => version.isAt(result.path)))).toContain(true);
  return true;
}

const RUNS = Number(process.env.CHAOS_RUNS ?? 60);

it(
  'ends in one whole version of the file or a named error, whatever the server and the user do',
  { timeout: 600_000 },
  async () => {
    const batches = fc.sample(fc.array(scenario, { minLength: 10, maxLength: 10 }), {
      seed: 4,
      numRuns: RUNS / 10,
    });
    const outcomes = [];
    for (const batch of batches) {
      const runs = batch.map((each) =>
        runScenario(each).catch((cause) => Promise.reject(new Error(JSON.stringify(each), { cause }))),
      );
      outcomes.push(...(await Promise.all(runs)));
    }
    expect(outcomes.filter(Boolean).length).toBeGreaterThan(RUNS / 2);
  },
);
