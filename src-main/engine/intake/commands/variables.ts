import { limits } from '../../../../src-shared/contract/limits.ts';
import { checkListSize } from '../input-errors.ts';

/** How a reference starts: `$name`, `${name` or `$(name`. */
const referenceStart = /\$[{(]?[\w@*]*/g;

/**
 * The variables that a script has set to plain text. The environment is never read and nothing is run, so any other
 * reference stays as it is written.
 */
export class Variables {
  readonly #values = new Map<string, string>();
  readonly #unresolved = new Set<string>();
  #expandedCharacters = 0;

  assign(name: string, value: string | null): void {
    const isKnown = value !== null && value.length <= limits.linkCharacters && !/^[(`]/.test(value);
    if (isKnown) this.#values.set(name, value);
    else this.#values.delete(name);
  }

  /** The value of a reference such as `$name` or `${name}`, or the reference itself if the value is not known. */
  expand(reference: string): string {
    const value = this.#values.get(reference.replace(/^\$\{?|\}$/g, ''));
    if (value === undefined) {
      this.#unresolved.add(reference.match(referenceStart)?.[0] ?? reference);
      return reference;
    }
    // A short script can use a long value many times over.
    this.#expandedCharacters += value.length;
    checkListSize(this.#expandedCharacters);
    return value;
  }

  /** Whether the text holds a reference that `expand` had no value for. */
  isUnresolved(text: string): boolean {
    return text.match(referenceStart)?.some((start) => this.#unresolved.has(start)) ?? false;
  }
}
