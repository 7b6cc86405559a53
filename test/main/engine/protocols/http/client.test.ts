import { expect, it, onTestFinished, vi } from 'vitest';
import { ConnectionPool } from '../../../../../src-main/engine/network/connection-pool.ts';
import { HttpClient } from '../../../../../src-main/engine/protocols/http/client.ts';
import { serve } from '../../../../servers/index.ts';
import { freePort } from '../../../../support/ports.ts';

/** Returns a function that sends a request through one pool. */
function createSender() {
  const pool = new ConnectionPool();
  onTestFinished(() => pool.closeIdle());
  const access = { proxy: null, environment: {}, trust: [], hostSettings: () => ({}) };
  const client = new HttpClient(access, { pool });
  return (url, body) =>
    client.send({ url: new URL(url), headers: {}, body, connectMs: 20_000, headMs: 20_000 });
}

/** Answers the first request on each connection, and hangs up on a later one and on any POST. */
const serveOnceEach = () =>
  serve((visit, { visits }) => {
    const isFirst = visits.filter(({ connection }) => connection === visit.connection).length === 1;
    if (isFirst && visit.request.method === 'GET') visit.reply(200);
    else visit.request.socket.destroy();
  });

const requestsTo = ({ visits }) =>
  visits.map(({ request, connection }) => `${request.method} on ${connection}`);

it('sends a GET again when a reused connection ends unanswered', async () => {
  const [server, send] = [await serveOnceEach(), createSender()];
  await send(server.url());
  expect((await send(server.url())).head.status).toBe(200);
  expect(requestsTo(server)).toEqual(['GET on 1', 'GET on 1', 'GET on 2']);
});

it('sends a POST on a new connection, and only once', async () => {
  const [server, send] = [await serveOnceEach(), createSender()];
  await send(server.url());
  const sending = send(server.url(), { text: 'a=b', claim: async () => true });
  await expect(sending).rejects.toMatchObject({ code: 'connection-lost' });
  expect(requestsTo(server)).toEqual(['GET on 1', 'POST on 2']);
});

it('claims a body only once connected, and sends nothing if it was claimed before', async () => {
  const [server, send] = [await serveOnceEach(), createSender()];
  const body = { text: 'a=b', claim: vi.fn(async () => false) };
  await expect(send(`http://127.0.0.1:${await freePort()}/`, body)).rejects.toMatchObject({
    code: 'unreachable',
  });
  expect(body.claim).not.toHaveBeenCalled();
  await expect(send(server.url(), body)).rejects.toMatchObject({ code: 'form-already-sent' });
  expect(server.visits).toEqual([]);
});
