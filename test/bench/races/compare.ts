// Runs a race with several clients, and prints their medians as a row of a table.
import { describeSeconds, median } from './clients.ts';

interface Result {
  seconds: number;
  floor?: number;
  /** The share of bytes that were sent twice. */
  waste?: number;
  cpuPerGiB?: number;
}

export type Race = (client: string) => Promise<Result>;

const CLIENTS = ['winch', 'aria2c', 'curl'];
const COLUMNS = ['Race', 'Winch', 'aria2c', 'curl', 'Times the floor', 'Times the best peer', 'Sent twice'];

const rounds = Number(process.env.ROUNDS ?? 3);
const words = process.argv.slice(2);
let hasPrintedHead = false;

export const isChosen = (name: string) => words.length === 0 || words.some((word) => name.includes(word));

function printRow(cells: string[]) {
  const rows = hasPrintedHead ? [cells] : [COLUMNS, COLUMNS.map(() => '---'), cells];
  hasPrintedHead = true;
  for (const row of rows) console.log(`| ${row.join(' | ')} |`);
}

const figure = (value: number, unit = '') => (Number.isFinite(value) ? value.toFixed(2) + unit : '');

/** The clients take turns, so that all see the same noise. Returns each one's median seconds. */
export async function compare(name: string, race: Race, clients: string[]) {
  const results = new Map(clients.map((client) => [client, [] as Result[]]));
  for (let round = 0; round < rounds; round++) {
    for (const [client, own] of results) if (own.at(-1)?.seconds !== Infinity) own.push(await race(client));
  }

  const middle = (client: string, key: keyof Result) =>
    median(results.get(client)?.map((result) => result[key] ?? NaN) ?? [NaN]);
  const [own = NaN, ...others] = clients.map((client) => middle(client, 'seconds'));
  printRow([
    name,
    ...CLIENTS.map((client) => (results.has(client) ? describeSeconds(middle(client, 'seconds'), 2) : '')),
    figure(own / middle('winch', 'floor')),
    figure(own / Math.min(...others) || NaN),
    figure(100 * middle('winch', 'waste'), '%'),
  ]);

  const [ownCpu = NaN, ...otherCpu] = CLIENTS.map((client) => middle(client, 'cpuPerGiB'));
  if (!Number.isNaN(ownCpu)) {
    const times = [ownCpu, ...otherCpu].map((seconds) => figure(seconds, ' s'));
    const best = Math.min(...otherCpu.filter(Number.isFinite));
    printRow([`${name}: CPU per GiB`, ...times, '', figure(ownCpu / best || NaN), '']);
  }
  return new Map(clients.map((client) => [client, middle(client, 'seconds')]));
}
