import envPaths from 'env-paths';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { tell } from '../output/streams.ts';

const NODE_VERSION = 24;

/** The npm package that holds Node's binary for a system. Unlike `node`, these need no install script. */
export function nodePackage(platform: NodeJS.Platform, arch: string): string {
  if (platform === 'win32') return `node-win-${arch === 'ia32' ? 'x86' : arch}`;
  return `${platform === 'darwin' && arch === 'arm64' ? 'node-bin' : 'node'}-${platform}-${arch}`;
}

/** The bundle is in dist/main, two folders below a checkout's node_modules. */
const checkoutNode = (): string =>
  fileURLToPath(
    new URL(`../../node_modules/node/bin/node${process.platform === 'win32' ? '.exe' : ''}`, import.meta.url),
  );

function fetchNode(folder: string): string {
  tell([
    `Winch needs a newer Node than ${process.version}, so it is fetching Node ${NODE_VERSION} for itself, once.`,
  ]);
  const spec = `${nodePackage(process.platform, process.arch)}@${NODE_VERSION}`;
  // Through a shell, because npm is a batch file on Windows. Standard input is left for the command itself.
  const { stdout, stderr } = spawnSync(`npm exec --yes --package=${spec} -- node -p process.execPath`, {
    cwd: folder,
    shell: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  const node = stdout.trim();
  if (existsSync(node) && node !== process.execPath) return node;
  const cause = stderr.trim().split('\n')[0] || 'npm gave no reason';
  throw new Error(
    `Node ${NODE_VERSION} could not be fetched (${cause}). Check the network, or install it yourself`,
  );
}

/** The checkout's Node, else the one that was fetched before, else one that is fetched now. */
export function findNewerNode(): string {
  if (existsSync(checkoutNode())) return checkoutNode();

  const { cache } = envPaths('winch', { suffix: '' });
  const note = path.join(cache, `node-${NODE_VERSION}-${process.arch}.txt`);
  const remembered = existsSync(note) ? readFileSync(note, 'utf8') : '';
  if (existsSync(remembered)) return remembered;

  mkdirSync(cache, { recursive: true });
  const fetched = fetchNode(cache);
  writeFileSync(note, fetched);
  return fetched;
}
