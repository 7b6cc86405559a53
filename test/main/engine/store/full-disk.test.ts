import { expect, test } from 'vitest';
import { idleLink, setUp } from '../harness.ts';
import { startPeer } from '../instance/peer.ts';

/** No file of the process can grow past this many blocks of 512 bytes. */
const withRoomFor = (blocks: number) => ['sh', '-c', `ulimit -f ${blocks}; exec "$0" "$@"`];
const refused = { code: 'unavailable', message: expect.stringContaining('cannot use its data') };

test.skipIf(process.platform === 'win32')(
  'an add that does not fit is refused whole, and a smaller one works',
  async () => {
    const { engine, data, connect } = await setUp();
    await engine.add(idleLink('before'));
    await engine.close();
    const cramped = await startPeer(data, withRoomFor(1000));
    await expect(
      cramped.addAll(Array.from({ length: 3000 }, (_, n) => idleLink(`${n}`))),
    ).rejects.toMatchObject(refused);
    await cramped.add(idleLink('after'));
    expect(await cramped.close()).toBe(0);
    expect(await (await connect()).names()).toEqual(['before', 'after']);
  },
);

test.skipIf(process.platform === 'win32')(
  'with no room at all the list can be read, and nothing is lost',
  async () => {
    const { engine, data, connect } = await setUp();
    const ids = [await engine.add(idleLink('kept'))];
    await engine.close();
    const cramped = await startPeer(data, withRoomFor(0));
    expect(await cramped.names({ search: 'kept' })).toEqual(['kept']);
    await expect(cramped.call('pause', { ids })).rejects.toMatchObject(refused);
    expect(await cramped.close()).toBe(0);
    const next = await connect();
    expect(await next.names()).toEqual(['kept']);
    expect(await next.call('takeNotices', {})).toEqual([]);
  },
);
