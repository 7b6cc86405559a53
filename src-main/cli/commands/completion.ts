// `winch completion SHELL` prints a script that completes commands and flags. It is made from the program's own
// definitions, so it cannot fall behind them.
import { Argument, type Command, type Option } from 'commander';
import { examples } from '../help.ts';
import { print } from '../output/streams.ts';

/** What can follow one command, such as `winch config`. */
interface Level {
  /** The words after `winch` that lead here. */
  path: string[];
  subcommands: readonly Command[];
  options: Option[];
}

function levelsOf(command: Command, path: string[] = []): Level[] {
  const level = {
    path,
    subcommands: command.commands,
    options: command.createHelp().visibleOptions(command),
  };
  // The longest paths come first, since the scripts take the first that matches.
  return [...command.commands.flatMap((child) => levelsOf(child, [...path, child.name()])), level];
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The branches of a `case` over the words typed so far. Each sets `commands` and `flags`. */
function caseBranches(levels: Level[]): string[] {
  return levels.map(({ path, subcommands, options }) => {
    const commands = subcommands.map((command) => command.name()).join(' ');
    const flags = options.map(({ long }) => long).join(' ');
    const pattern = path.length > 0 ? `${quoted(`${path.join(' ')} `)}*` : '*';
    return `    ${pattern}) commands=${quoted(commands)} flags=${quoted(flags)} ;;`;
  });
}

const bash = (levels: Level[]): string[] => [
  '_winch() {',
  '  local commands flags word=${COMP_WORDS[COMP_CWORD]} IFS=" "',
  '  case "${COMP_WORDS[*]:1:COMP_CWORD-1} " in',
  ...caseBranches(levels),
  '  esac',
  '  [[ $word == -* ]] && commands=$flags',
  "  IFS=$' \\n'",
  '  COMPREPLY=($(compgen -W "$commands" -- "$word"))',
  '}',
  'complete -o default -F _winch winch',
];

const zsh = (levels: Level[]): string[] => [
  '_winch() {',
  '  local -h commands flags',
  '  case "${words[2,CURRENT-1]} " in',
  ...caseBranches(levels),
  '  esac',
  '  [[ ${words[CURRENT]} == -* ]] && commands=$flags',
  '  if [[ -n $commands ]]; then compadd -- ${=commands}; else _files; fi',
  '}',
  'compdef _winch winch',
];

function fish(levels: Level[]): string[] {
  return levels.flatMap(({ path, subcommands, options }) => {
    const conditions = path.map((word) => `__fish_seen_subcommand_from ${word}`);
    if (subcommands.length > 0) {
      conditions.push(
        `not __fish_seen_subcommand_from ${subcommands.map((command) => command.name()).join(' ')}`,
      );
    }
    // `get` is also a subcommand of `config`, so a command at the top level must be the first word.
    if (path[0]) conditions[0] = `test (commandline -opc)[2] = ${path[0]} 2>/dev/null`;
    const start = `complete -c winch -n ${quoted(conditions.join('; and '))}`;
    return [
      ...subcommands.map((command) => `${start} -f -a ${command.name()} -d ${quoted(command.description())}`),
      ...options.map(
        (option) =>
          `${start} -l ${option.name()}${option.required ? ' -r' : ''} -d ${quoted(option.description)}`,
      ),
    ];
  });
}

const scripts = { bash, zsh, fish };

export function registerCompletion(program: Command): void {
  program
    .command('completion')
    .description('print a script that completes commands and flags in your shell')
    .addArgument(new Argument('<shell>').choices(Object.keys(scripts)))
    .addHelpText(
      'after',
      examples({
        'For bash': 'completion bash >> ~/.bashrc',
        'For zsh, after compinit': 'completion zsh >> ~/.zshrc',
        'For fish': 'completion fish > ~/.config/fish/completions/winch.fish',
      }),
    )
    .action((shell: keyof typeof scripts) => print(scripts[shell](levelsOf(program))));
}
