import { describe, expect, it } from 'vitest';
import { checkHost } from '../../../src-main/server/guards.ts';

function admits(listensOn: string, host: string | undefined, allowedHosts: string[] = []) {
  try {
    checkHost({ host }, { host: listensOn, allowedHosts });
    return true;
  } catch {
    return false;
  }
}

describe('the Host check', () => {
  const loopback = [
    'localhost',
    'LOCALHOST:80',
    '127.0.0.1:6868',
    '[::1]:6868',
    'winch.localhost',
    'localhost.',
  ];
  const network = [
    'nas',
    'nas:6868',
    'nas.local',
    'nas.lan',
    'nas.home.arpa',
    '192.168.1.9:6868',
    '[fd00::9]:1',
  ];
  const publicNames = [
    'evil.example',
    '127.0.0.1.evil.example',
    'localhost.evil.example',
    'nas.local.example',
  ];
  const malformed = ['', undefined, 'evil.example@localhost', 'localhost/x', 'localhost:x', '[::1'];

  it('admits only loopback names on loopback', () => {
    const all = [...loopback, ...network, ...publicNames, ...malformed];
    expect(all.filter((host) => admits('127.0.0.1', host))).toEqual(loopback);
  });

  it('lets a NAS be reached by its name or address, but not by a name that anyone could register', () => {
    const all = [...loopback, ...network, ...publicNames, ...malformed];
    expect(all.filter((host) => admits('0.0.0.0', host))).toEqual([...loopback, ...network]);
  });

  it('admits a public name that the owner gave', () => {
    expect(admits('127.0.0.1', 'dl.example.org', ['DL.example.org'])).toBe(true);
    expect(admits('dl.example.org', 'dl.example.org:6868')).toBe(true);
    expect(admits('127.0.0.1', 'x.dl.example.org', ['dl.example.org'])).toBe(false);
  });
});
