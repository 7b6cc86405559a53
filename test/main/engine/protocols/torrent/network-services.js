// What a torrent expects to find on a network: a web server, trackers, a DHT node and a router. It runs inside a private
// network, and prints a line for each thing that it is asked.
import bencode from 'bencode';
import dgram from 'node:dgram';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import net from 'node:net';
import path from 'node:path';

const [folder, address, relaySocket, relayedPort] = process.argv.slice(2);
const ports = new Set();

const compact = (port) => Buffer.from([...address.split('.').map(Number), port >> 8, port & 0xff]);

/** Returns every other peer that has announced itself, by any means. */
function announce(means, port) {
  const others = [...ports].filter((other) => other !== port).map(compact);
  if (port) ports.add(port);
  console.log(`${means} ${port ?? ''}`);
  return others;
}

async function serveFile(request, response, pathname) {
  const file = await readFile(path.join(folder, decodeURIComponent(pathname))).catch(() => undefined);
  if (!file) return response.writeHead(404).end();
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  if (!first) return response.end(file);
  const end = Math.min(file.length, last ? Number(last) + 1 : Infinity);
  response.writeHead(206, { 'content-range': `bytes ${first}-${end - 1}/${file.length}` });
  response.end(file.subarray(Number(first), end));
}

function answerHttp(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  if (pathname !== '/announce') return serveFile(request, response, pathname);
  const peers = announce('http-tracker', Number(searchParams.get('port')));
  response.end(bencode.encode({ interval: 2, 'min interval': 1, peers: Buffer.concat(peers) }));
}

/** BEP 15. A reply starts with the action and the transaction id of its request. */
function answerUdpTracker(packet) {
  const head = packet.subarray(8, 16);
  if (packet.readUInt32BE(8) === 0) return Buffer.concat([head, Buffer.alloc(8, 1)]);
  const intervalAndCounts = Buffer.from([0, 0, 0, 60, 0, 0, 0, 0, 0, 0, 0, 1]);
  return Buffer.concat([head, intervalAndCounts, ...announce('udp-tracker', packet.readUInt16BE(96))]);
}

/** BEP 5. */
function answerDht(packet) {
  const reply = { id: Buffer.alloc(20, 1), token: 'token', values: announce('dht') };
  return bencode.encode({ t: bencode.decode(packet).t, y: 'r', r: reply });
}

function listenOnUdp(port, answer) {
  const socket = dgram.createSocket('udp4', (packet, from) => {
    const reply = answer(packet);
    if (reply) socket.send(reply, from.port, from.address);
  });
  socket.bind(port);
}

/** A Unix socket reaches across network namespaces. */
function relay(outer) {
  const inner = net.connect(Number(relayedPort), '127.0.0.1');
  outer.on('error', () => inner.destroy()).pipe(inner);
  inner.on('error', () => outer.destroy()).pipe(outer);
}

listenOnUdp(6969, answerUdpTracker);
listenOnUdp(6881, answerDht);
listenOnUdp(5351, () => console.log('nat-pmp'));
net.createServer(relay).listen(relaySocket);
http.createServer(answerHttp).listen(80, () => console.log('listening'));
