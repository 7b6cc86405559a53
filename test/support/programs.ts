import { describe, it } from 'vitest';
import { findProgram } from './find-program.ts';

export interface Requirement {
  met: boolean;
  /** What to install. */
  advice: string;
}

export function program(name: string, debianPackage = name): Requirement {
  return {
    met: findProgram(name) !== undefined,
    advice: `install ${name} (Debian: apt-get install ${debianPackage})`,
  };
}

/** A suite that is skipped, with a line of advice, if a requirement is not met. With CI=true it fails instead. */
export function describeWith(requirements: Requirement[], title: string, suite: () => void) {
  const advice = requirements
    .flatMap((requirement) => (requirement.met ? [] : [requirement.advice]))
    .join('; ');
  if (!advice) {
    describe(title, suite);
    return;
  }
  if (process.env.CI === 'true') {
    it(title, () => {
      throw new Error(`Cannot run: ${advice}`);
    });
    return;
  }
  process.stderr.write(`Skipping "${title}": ${advice}\n`);
  describe.skip(title, suite);
}
