import type { Download, Status } from '../../src-shared/contract/download.ts';

export const download = (status: Status, more: Partial<Download> = {}): Download => ({
  id: status.state,
  url: 'http://files.example/a.zip',
  site: 'files.example',
  batch: null,
  name: 'a.zip',
  folder: '/downloads',
  path: '/downloads/a.zip',
  kind: 'archive',
  size: 1000,
  received: 0,
  speed: 0,
  connections: 0,
  resumable: true,
  limit: null,
  addedAt: 0,
  endedAt: null,
  timeTaken: null,
  averageSpeed: null,
  status,
  ...more,
});
