import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { describeWith, program } from '../../support/programs.ts';
import { User } from './winch.ts';

/** For each shell, commands that load the script in `$1` and print what it offers for the line in `$2`. */
const drivers = {
  bash: 'source "$1"; read -ra COMP_WORDS <<<"$2"; COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _winch; echo "${COMPREPLY[@]}"',
  zsh: 'compdef() {}; compadd() { shift; print -r -- ${(M)@:#$words[-1]*} }; source $1; words=(${=2}); CURRENT=$#words; _winch',
  fish: 'source $argv[2]; complete -C $argv[3] | string split -f1 \\t',
};

for (const [shell, driver] of Object.entries(drivers)) {
  describeWith([program(shell)], `completion in ${shell}`, () => {
    test('offers the commands and the flags that fit', async () => {
      const user = new User();
      const script = user.write('script', (await user.run('completion', shell)).stdout);
      const offered = (line) =>
        execFileSync(shell, ['-c', driver, shell, script, line], { env: user.env, encoding: 'utf8' })
          .trim()
          .split(/\s+/)
          .sort();
      expect(offered('winch re')).toEqual(['remove', 'resume', 'retry']);
      expect(offered('winch get -d x --con')).toEqual(['--conditional-get', '--connections', '--continue']);
      expect(offered('winch config re')).toEqual(['reset']);
      expect(offered('winch config get --')).toEqual(['--help', '--json']);
    });
  });
}
