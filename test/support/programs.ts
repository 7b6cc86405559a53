import { describe, it } from 'vitest';
import { findProgram } from './find-program.ts';

export interface Need {
  met: boolean;
  /** What to install. */
  advice: string;
}

export function program(name: string, debianPackage = name): Need {
  return {
    met: findProgram(name) !== undefined,
    advice: `install ${name} (Debian: apt-get install ${debianPackage})`,
  };
}

/** A suite that is skipped, with a line of advice, where a need is not met. With CI=true that is a failure. */
export function describeWith(needs: Need[], title: string, suite: () => void) {
  const advice = needs.flatMap((need) => (need.met ? [] : [need.advice])).join('; ');
  if (!advice) return void describe(title, suite);
  if (process.env.CI === 'true') {
    return void it(title, () => {
      throw new Error(`Cannot run: ${advice}`);
    });
  }
  process.stderr.write(`Skipping "${title}": ${advice}\n`);
  describe.skip(title, suite);
}
