import type { Command } from 'commander';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { warnIfQueueIsStopped } from '../queue-hint.ts';

/** The subcommands that take only ids. Each has the name of the engine command that it calls. */
const controls = [
  ['pause', 'stop downloads and keep their progress'],
  ['resume', 'queue paused downloads again'],
  ['cancel', 'stop downloads and delete their part files; the entries stay'],
  ['remove', 'take downloads off the list; finished files stay'],
] as const;

export function registerControls(program: Command): void {
  for (const [name, description] of controls) {
    program
      .command(name)
      .description(description)
      .argument('<id...>', 'ids, as "winch list" shows them')
      .addHelpText(
        'after',
        examples({ 'Find the ids': 'list', [`Then ${name} two of them`]: `${name} k3x9a2 k3x9a5` }),
      )
      .action((ids: string[]) =>
        withEngine(async (engine) => {
          await engine.call(name, { ids });
          if (name === 'resume') await warnIfQueueIsStopped(engine, ids);
        }),
      );
  }
}
