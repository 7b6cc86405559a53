// winch/task and winch/signal as a user gets them: built, and imported by name.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { consumerProject, examplesIn, root } from './consumer.ts';

/** Compiles `files` in a new project, checking the declarations that they import too. */
function compile(files: Record<string, string>, options: ts.CompilerOptions) {
  const folder = consumerProject(files);
  const program = ts.createProgram(
    Object.keys(files).map((name) => path.join(folder, name)),
    {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      typeRoots: [path.join(root, 'node_modules/@types')],
      ...options,
    },
  );
  const problems = program
    .getSourceFiles()
    .filter(({ fileName }) => !path.relative(root, fileName).startsWith('node_modules'))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => folder, getNewLine: () => '\n' };
  expect(ts.formatDiagnostics(problems, host)).toBe('');
  program.emit();
  return folder;
}

const bare = { lib: ['lib.es2022.d.ts'], types: [] };
const dom = { lib: ['lib.es2022.d.ts', 'lib.dom.d.ts'], types: [] };
const node = { lib: ['lib.es2022.d.ts'], types: ['node'] };

test.each([
  ['neither DOM nor Node', bare, ''],
  [
    'the DOM',
    dom,
    `Task.from((signal) => fetch('/', { signal })).scheduleOn(requestAnimationFrame);
     Signal.fromEvent<KeyboardEvent>(window, 'keydown').map(({ key }) => key).bindTo(document, 'title');
     typeOf(Signal.fromEvent(document.body, 'click')).is<Signal<Event>>();`,
  ],
  [
    'Node',
    node,
    `import { EventEmitter, once } from 'node:events';
     Task.from((signal) => once(process, 'exit', { signal })).scheduleOn(setImmediate);
     typeOf(Signal.fromEmitter(new EventEmitter(), 'data')).is<Signal<unknown>>();
     typeOf(Signal.fromEmitter<Buffer>(process.stdin, 'data')).is<Signal<Buffer>>();`,
  ],
])('types carry values and progress, with the types of %s', (_, options, extra) => {
  const common = readFileSync(path.join(import.meta.dirname, 'types.txt'), 'utf8');
  compile({ 'types.ts': common + extra }, { ...options, noEmit: true });
});

test('the examples in the docs compile, and print what they say', async () => {
  const examples = [...examplesIn('task.md', 'ts'), ...examplesIn('signal.md', 'ts')];
  expect(examples.length).toBeGreaterThan(0);
  const folder = compile(Object.fromEntries(examples.map((code, index) => [`${index}.ts`, code])), node);
  for (const [index, code] of examples.entries()) {
    const { stdout } = await promisify(execFile)(process.execPath, [path.join(folder, `${index}.js`)]);
    expect(stdout.trim().split('\n')).toEqual(code.match(/(?<=\/\/ → ).*/g));
  }
});

test('both exports share one Task class', async () => {
  const code = `import { Task } from 'winch/task'; import { Signal } from 'winch/signal';
    process.stdout.write(String(Signal.empty().toTask() instanceof Task));`;
  const main = path.join(consumerProject({ 'main.js': code }), 'main.js');
  expect((await promisify(execFile)(process.execPath, [main])).stdout).toBe('true');
});
