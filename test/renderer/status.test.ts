import { expect, it } from 'vitest';
import { coverage } from '../../src-renderer/details/byte-map.ts';
import { roundEstimate, rowStatusOf, secondsLeft } from '../../src-renderer/list/status.ts';
import { download } from './downloads.ts';

const receiving = { state: 'active', activity: { phase: 'receiving' } } as const;

it('has a bar without a share, and no time left, while the size is unknown', () => {
  const stream = download(receiving, { size: null, received: 500, speed: 10 });
  expect(rowStatusOf(stream, 0).bar).toEqual({ share: null, moving: true });
  expect(secondsLeft(stream)).toBeNull();
});

it('rounds the time left more coarsely the further off it is', () => {
  expect([41, 94, 1234].map(roundEstimate)).toEqual([41, 100, 1260]);
});

it('says why a download is held up, and for how long', () => {
  const cause = { code: 'server-busy', detail: '' } as const;
  const retrying = download({ state: 'active', activity: { phase: 'retrying', cause, until: 9000 } });
  expect(rowStatusOf(retrying, 2000).text).toMatch(/^Trying again in 7 .+\. The server is too busy$/);
  expect(rowStatusOf(retrying, 9500).text).toBe('Trying again. The server is too busy');
});

it('shows a drive that is away and a host at its limit as waits, not as failures', () => {
  const away = download({ state: 'failed', failure: { code: 'drive-away', detail: '/mnt/usb' } });
  expect(rowStatusOf(away, 0)).toEqual({
    tone: 'warning',
    icon: 'waiting',
    text: 'Waiting for its drive to be connected (/mnt/usb)',
  });
  const limited = download({ state: 'active', activity: { phase: 'waiting', reason: 'host-limit' } });
  expect(rowStatusOf(limited, 0)).toMatchObject({
    text: expect.stringMatching(/^Waiting: the server/),
    bar: { moving: false },
  });
});

it('tells a file that was kept, and warns of one that does not match its published checksum', () => {
  const finished = {
    state: 'finished',
    verified: null,
    missing: false,
    wasKept: false,
    mismatch: null,
  } as const;
  expect(rowStatusOf(download({ ...finished, wasKept: true }), 0).text).toMatch(/^Already in the folder/);
  const mismatch = { source: 'published', algorithm: 'sha256', hex: '' } as const;
  expect(rowStatusOf(download({ ...finished, mismatch }), 0)).toMatchObject({
    tone: 'warning',
    text: 'Finished, but it does not match the site’s published SHA-256',
  });
});

it('maps written ranges onto equal parts of the file', () => {
  const written = [
    { start: 0, end: 150 },
    { start: 175, end: 200 },
    { start: 350, end: 400 },
  ];
  expect(coverage(written, 400, 4)).toEqual([1, 0.75, 0, 0.5]);
});
