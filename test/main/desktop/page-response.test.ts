import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { pageResponse } from '../../../src-main/desktop/window/page-response.ts';
import { scratchFolder } from '../../support/folders.ts';

function builtPage() {
  const folder = path.join(scratchFolder(), 'page');
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'index.html'), 'the page');
  writeFileSync(path.join(folder, '..', 'outside.js'), 'not the page');
  return folder;
}

it('serves the page with a policy that allows nothing by default', async () => {
  const response = await pageResponse(builtPage(), 'winch://app/');
  expect(await response.text()).toBe('the page');
  expect(response.headers.get('content-security-policy')).toMatch(/^default-src 'none'(?!.*unsafe)/);
});

it.each(['../outside.js', '%2e%2e/outside.js', '..%2foutside.js', '..\\outside.js', 'absent.js'])(
  'does not find %s',
  async (name) => {
    expect((await pageResponse(builtPage(), `winch://app/${name}`)).status).toBe(404);
  },
);
