// How the time to read a plain list grows with its length, and how it compares with only parsing its links.
import { readLinks } from '../../src-main/engine/intake/index.ts';

const listOf = (count: number) =>
  Array.from({ length: count }, (_, index) => `https://example.com/files/${index}/photo-${index}.jpg`);

async function milliseconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function timeToRead(links: string[]): Promise<number> {
  const bytes = Buffer.from(links.join('\n'));
  return milliseconds(async () => {
    const { requests } = await readLinks(bytes);
    if (requests.length !== links.length) throw new Error(`Read ${requests.length} of ${links.length} links`);
  });
}

const million = listOf(1_000_000);
await timeToRead(million.slice(0, 20_000)); // warms the compiler
const small = await timeToRead(million.slice(0, 100_000));
const large = await timeToRead(million);
const floor = await milliseconds(() => million.map((link) => new URL(link).href));

console.log(`1,000,000 links: ${large.toFixed(0)} ms`);
console.log(`  against 100,000 links: ${(large / small).toFixed(1)} times (10 is linear)`);
console.log(`  against parsing each link alone: ${(large / floor).toFixed(1)} times`);
