import { expect, it } from 'vitest';
import { KnownHost } from '../../../../../src-main/engine/protocols/sftp/known-hosts.ts';

const key = Buffer.from('the key of the server');
const own = `ssh-ed25519 ${key.toString('base64')}`;
const other = `ssh-rsa ${Buffer.from('another key').toString('base64')}`;

const knownHost = (lines: string[], port = 22) =>
  new KnownHost(lines.join('\r\n'), { host: 'Files.example', port, usesTls: false, label: 'files.example' });

it.each([
  [[`files.example ${own} a comment`], 22, undefined],
  [[`a.example,f?les.* ${own}`], 22, undefined],
  [[`files.example ${other}`, `files.example ${own}`], 22, undefined],
  [[`[files.example]:2222 ${own}`], 2222, undefined],
  [[`files.example ${own}`], 2222, undefined],
  [[`files.example ${other}`], 2222, 'unknown-host-key'],
  [[`[files.example]:2222 ${own}`], 22, 'unknown-host-key'],
  [[`*.example,!files.example ${own}`], 22, 'unknown-host-key'],
  [[`files-example ${own}`, `#files.example ${own}`, 'files.example', ''], 22, 'unknown-host-key'],
  [[`@cert-authority files.example ${own}`], 22, 'unknown-host-key'],
  [[`files.example ${other}`], 22, 'changed-host-key'],
  [[`files.example ${own}`, `[files.example]:2222 ${other}`], 2222, 'changed-host-key'],
  [[`files.example ${own}`, `@revoked * ${own}`], 22, 'refused'],
])('%j on port %i gives %s', (lines, port, code) => {
  expect(knownHost(lines, port).refusalOf(key, [])?.code).toBe(code);
});

it('accepts a trusted fingerprint in place of a changed key, but not of a revoked one', () => {
  const changed = knownHost([`files.example ${other}`]);
  const fingerprint = changed.refusalOf(key, [])!.detail.split(' ').at(-1)!;
  expect(changed.refusalOf(key, [fingerprint])).toBeUndefined();
  expect(knownHost([`@revoked * ${own}`]).refusalOf(key, [fingerprint])?.code).toBe('refused');
});

it('asks first for the type of key that is known', () => {
  expect(knownHost([`files.example ${other}`]).algorithms[0]).toBe('rsa-sha2-512');
});
