// Times Winch against aria2c and curl, where installed. Arguments choose races by name; ROUNDS sets the rounds,
// and CHART names an SVG file to draw.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { startNginx } from '../servers/nginx.ts';
import { MiB, SampleFile } from '../servers/sample-file.ts';
import { findProgram } from '../support/find-program.ts';
import { chart } from './races/chart.ts';
import { describeSeconds, inFreshFolder, installed, median, timeClient } from './races/clients.ts';
import { shapedRaces, smallFiles, type Race, type Result } from './races/shaped.ts';
import { secondsToWrite } from './races/writing.ts';

const rounds = Number(process.env.ROUNDS ?? 3);
const words = process.argv.slice(2);
const isChosen = (name: string) => words.length === 0 || words.some((word) => name.includes(word));

const medians = new Map<string, Map<string, number>>();

/** The clients take turns, so that all see the same noise. */
async function run(name: string, race: Race, clients: string[]) {
  const results = new Map(clients.map((client) => [client, [] as Result[]]));
  for (let round = 0; round < rounds; round++)
    for (const [client, own] of results) if (own.at(-1)?.seconds !== Infinity) own.push(await race(client));

  const middle = (client: string, key: keyof Result) =>
    median(results.get(client)!.map((result) => result[key] ?? NaN));
  const [own = NaN, ...others] = clients.map((client) => middle(client, 'seconds'));
  const figures = {
    'times the floor': own / middle('winch', 'floor'),
    'times the best peer': own / Math.min(...others) || NaN,
    '% sent twice': 100 * middle('winch', 'waste'),
  };
  const times = clients.map((client) => `${client} ${describeSeconds(middle(client, 'seconds'), 2)}`);
  const ratios = Object.entries(figures).flatMap(([unit, value]) =>
    Number.isNaN(value) ? [] : `${value.toFixed(2)} ${unit}`,
  );
  console.log(`${name}: ${[...times, ...ratios].join(', ')}`);
  medians.set(name, new Map(clients.map((client) => [client, middle(client, 'seconds')])));
}

for (const [name, race] of Object.entries(shapedRaces)) {
  if (isChosen(name)) await run(name, race, installed('aria2c'));
}

if (isChosen('small files')) {
  const { seconds } = await smallFiles(20_000)('winch');
  console.log(
    `20,000 small files: ${(seconds / medians.get('small files')!.get('winch')!).toFixed(2)} times the time of 2,000`,
  );
}

const schemes = (['http', 'https'] as const).filter((scheme) => isChosen(`flat out, ${scheme}`));
if (schemes.length > 0 && !findProgram('nginx')) console.log('flat out: skipped; install nginx');
else if (schemes.length > 0) {
  await inFreshFolder(async (folder) => {
    const file = new SampleFile(2048 * MiB);
    const nginx = await startNginx(folder, file);
    const isRight = (saved: string) => file.isAt(path.join(saved, 'file.bin'));
    try {
      for (const scheme of schemes) {
        const job = {
          urls: [nginx[scheme]],
          certificate: scheme === 'https' ? nginx.certificate : undefined,
        };
        const race: Race = async (client) => {
          const before = nginx.busySeconds();
          const seconds = await timeClient(client, job, isRight);
          // nginx has one thread, so no client can be done sooner than its work is.
          return { seconds, floor: Math.max(nginx.busySeconds() - before, await secondsToWrite(file.size)) };
        };
        await run(`flat out, ${scheme}`, race, installed('aria2c', 'curl'));
      }
    } finally {
      nginx.stop();
    }
  });
}

if (process.env.CHART) writeFileSync(process.env.CHART, chart(medians));
