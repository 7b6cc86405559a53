import { expect, it } from 'vitest';
import { likelyName, withOptions } from '../../src-renderer/add/options.ts';
import type { DownloadRequest } from '../../src-shared/contract/request.ts';

const none = {
  folder: '',
  name: '',
  checksum: null,
  mirrors: [],
  headers: [],
  user: '',
  password: '',
  limit: null,
  connections: null,
  startAt: null,
};
const listed: DownloadRequest = {
  url: 'http://a.example/x',
  folder: 'listed',
  headers: [
    ['Cookie', 'a=1'],
    ['Referer', 'old'],
  ],
};

it('keeps what a list says, unless an option says otherwise', () => {
  expect(withOptions([listed], none)).toEqual([listed]);
  expect(withOptions([listed], { ...none, folder: 'typed', headers: [['referer', 'new']] })).toEqual([
    {
      ...listed,
      folder: 'typed',
      headers: [
        ['Cookie', 'a=1'],
        ['referer', 'new'],
      ],
    },
  ]);
});

it('never gives one name or one mirror to several links', () => {
  expect(withOptions([listed, listed], { ...none, name: 'one', mirrors: ['http://b.example/x'] })).toEqual([
    listed,
    listed,
  ]);
});

it('guesses a name from any link', () => {
  const names = ['/a%20b.zip?x=1', '/100%.zip', '/folder/', '/'].map((end) =>
    likelyName({ url: `http://a.example${end}` }),
  );
  expect(names).toEqual(['a b.zip', '100%.zip', 'folder', 'a.example']);
});
