// Electron has no login items on Linux. There, a desktop starts whatever ~/.config/autostart lists.
import { createHash } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';

/** The Desktop Entry Specification escapes an argument twice: once within its quotes, and again as a string. */
function quote(argument: string): string {
  const quoted = argument.replace(/["`$\\]/g, '\\$&').replaceAll('%', '%%');
  return `"${quoted.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r')}"`;
}

/**
 * Creates or removes the autostart entry. An app with a custom data folder gets a separate entry, and leaves the
 * default entry alone.
 */
export async function setAutostartEntry(
  enabled: boolean,
  { configFolder, command, dataFolder }: { configFolder: string; command: string[]; dataFolder?: string },
): Promise<void> {
  const suffix = dataFolder ? `-${createHash('sha256').update(dataFolder).digest('hex').slice(0, 8)}` : '';
  const file = path.join(configFolder, 'autostart', `winch${suffix}.desktop`);
  if (!enabled) return rm(file, { force: true });

  const words = dataFolder ? ['env', `WINCH_DATA_DIR=${dataFolder}`, ...command] : command;
  const lines = ['[Desktop Entry]', 'Type=Application', 'Name=Winch', 'Icon=winch-desktop'];
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, [...lines, `Exec=${words.map(quote).join(' ')}`, ''].join('\n'));
}
