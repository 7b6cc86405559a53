// `npm run bench` runs every benchmark; `npm run bench -- NAME [WORDS]` runs one.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';

const SUFFIX = '.bench.ts';
const [chosen, ...words] = process.argv.slice(2);
const names = readdirSync(import.meta.dirname).flatMap((file) =>
  file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : [],
);

if (chosen && !names.includes(chosen)) {
  console.error(`There is no benchmark "${chosen}". Choose from: ${names.join(', ')}`);
  process.exit(2);
}
for (const name of chosen ? [chosen] : names) {
  console.log(`\n# ${name}`);
  const { status } = spawnSync(process.execPath, [path.join(import.meta.dirname, name + SUFFIX), ...words], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
