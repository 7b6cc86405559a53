import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { printable, shorten } from '../../../src-main/cli/output/text.ts';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { describeWith, program } from '../../support/programs.ts';
import { until } from '../../support/until.ts';
import { isWindows, User } from './winch.ts';

/** Runs the command in a terminal of 80 by 12, which stays open afterwards. */
function openTerminal(user: User, ...args: string[]) {
  const tmux = (...words: string[]) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', user.at('tmux'), ...words], {
      env: user.env,
      cwd: user.folder,
      encoding: 'utf8',
    });
  const shell = ['sh', '-c', 'trap : INT; "$@"; echo "exit $?"; cat', 'sh'];
  tmux('new-session', '-d', '-x', '80', '-y', '12', ...shell, ...user.command, ...args);
  onTestFinished(() => {
    tmux('kill-server');
  });
  const screen = () => tmux('capture-pane', '-p', '-S', '-').trimEnd();
  return {
    press: (key: string) => tmux('send-keys', key),
    showing: (pattern: RegExp) => until(() => [screen()].find((text) => pattern.test(text))),
  };
}

describeWith(isWindows ? [] : [program('tmux')], 'in a terminal', () => {
  test.skipIf(isWindows)(
    'the bars of a long list fit the screen, and Ctrl-C leaves none behind',
    async () => {
      const file = new SampleFile(MiB);
      const gate = new Gate(MiB / 2);
      const server = await serve((visit) => visit.send(file, { gate }));
      const terminal = openTerminal(
        new User(),
        'get',
        '--glob',
        server.url(`/${'long-'.repeat(30)}[1-40].bin`),
      );

      const lines = (await terminal.showing(/….*\d\.bin\n.*0 of 40 files$/)).split('\n');
      expect(lines.length).toBeLessThan(12);
      for (const line of lines) expect(line).toMatch(/^[█░]{12} /);

      terminal.press('C-c');
      expect(await terminal.showing(/exit/)).toBe('Paused. Run the same command to resume.\nexit 130');
    },
  );
});

test('control characters are escaped, and JSON keeps its meaning', () => {
  const text = 'a\x1b[2J\x7f\x9b\u202e\n日本';
  expect(printable(text)).toBe('a\\u001b[2J\\u007f\\u009b\\u202e\\u000a日本');
  expect(JSON.parse(printable(JSON.stringify(text)))).toBe(text);
});

test('a long name loses its middle', () => {
  expect([shorten('abcdefghij.zip', 9), shorten('a.zip', 5), shorten('😀日本語😀', 9)]).toEqual([
    'abcd….zip',
    'a.zip',
    '😀日…語😀',
  ]);
});
