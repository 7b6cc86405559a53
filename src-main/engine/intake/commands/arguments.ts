// Parses the arguments of curl and wget, which both follow getopt's conventions.
import { rejectInput } from '../input-errors.ts';
import { startsAsLink } from '../link.ts';

export type Option = [name: string, value: string];

export interface OptionSyntax {
  /** The long name of each short option that is used. */
  longNames: Record<string, string>;
  shortWithValue: RegExp;
  /** Needs only the options that are used, and those whose value could be taken for a link. */
  longWithValue: ReadonlySet<string>;
}

export const wordSet = (words: string): Set<string> => new Set(words.trim().split(/\s+/));

/** A link that both programs complete with "http://". */
const schemeless = /^(?:[\w-]+(?:\.[\w-]+)+|localhost)(?::\d+)?\//;

export class Arguments {
  /** Under their long names, in order. A positional argument is the option "url". */
  readonly options: Option[] = [];

  constructor(words: string[], { longNames, shortWithValue, longWithValue }: OptionSyntax) {
    const rest = words.toReversed();
    for (let word = rest.pop(); word !== undefined; word = rest.pop()) {
      if (word.startsWith('--')) {
        const [name = '', ...joined] = word.slice(2).split('=');
        const valueIsNextWord = joined.length === 0 && longWithValue.has(name);
        this.options.push([name, valueIsNextWord ? (rest.pop() ?? '') : joined.join('=')]);
      } else if (word.startsWith('-')) {
        // Letters can be bundled, up to the first that takes a value: -sSLo name, -XGET.
        const end = word.search(shortWithValue) + 1;
        const value = end === 0 ? '' : word.slice(end) || (rest.pop() ?? '');
        for (const letter of word.slice(1, end || undefined))
          this.options.push([longNames[letter] ?? letter, value]);
      } else {
        this.options.push(['url', word]);
      }
    }
  }

  all(wanted: string): string[] {
    return this.options.flatMap(([name, value]) => (name === wanted ? value : []));
  }

  /** The value that was given last under any of the names. */
  last(...names: string[]): string | undefined {
    return this.options.findLast(([name]) => names.includes(name))?.[1];
  }

  has(names: RegExp): boolean {
    return this.options.some(([name]) => names.test(name));
  }

  /** Beside a link, any other positional argument is the value of an unknown option, or a script's variable. */
  links(): string[] {
    const words = this.all('url');
    const links = words.filter(startsAsLink);
    if (links.length > 0) return links;
    const completed = words.filter((word) => schemeless.test(word)).map((word) => `http://${word}`);
    if (completed.length > 0) return completed;
    return words.length > 0 ? words.slice(-1) : rejectInput('This command has no link');
  }
}
