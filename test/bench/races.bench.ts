// Times Winch against aria2c and curl, where installed. Arguments choose races by name; ROUNDS sets the rounds,
// and CHART names an SVG file to draw.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { startNginx } from '../servers/nginx.ts';
import { MiB, SampleFile } from '../servers/sample-file.ts';
import { findProgram } from '../support/find-program.ts';
import { chart } from './races/chart.ts';
import { childCpuSeconds, inFreshFolder, installed, timeClient } from './races/clients.ts';
import { compare, isChosen, type Race } from './races/compare.ts';
import { shapedRaces, smallFiles } from './races/shaped.ts';
import { secondsToWrite } from './races/writing.ts';

const medians = new Map<string, Map<string, number>>();

async function run(name: string, race: Race, clients: string[]) {
  medians.set(name, await compare(name, race, clients));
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
          const cpuBefore = childCpuSeconds();
          const seconds = await timeClient(client, job, isRight);
          const cpuPerGiB = (childCpuSeconds() - cpuBefore) / (file.size / 1024 ** 3);
          // nginx has one thread, so no client can be done sooner than its work is.
          return {
            seconds,
            cpuPerGiB,
            floor: Math.max(nginx.busySeconds() - before, await secondsToWrite(file.size)),
          };
        };
        await run(`flat out, ${scheme}`, race, installed('aria2c', 'curl'));
      }
    } finally {
      nginx.stop();
    }
  });
}

if (process.env.CHART) writeFileSync(process.env.CHART, chart(medians));
