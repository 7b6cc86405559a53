import { CommandError } from '../../src-shared/contract/command-error.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import type { ReadableSignal } from '../state/signals.ts';

export type Parsers = Record<string, (text: string) => unknown>;
export type Texts<P extends Parsers> = Record<keyof P, string>;
export type Values<P extends Parsers> = { [Name in keyof P]: Awaited<ReturnType<P[Name]>> };
/** `form` holds a problem that belongs to no one field. */
type Problems<P extends Parsers> = Partial<Record<keyof P | 'form', string>>;

export interface Form<P extends Parsers> {
  texts: WritableSignal<Texts<P>>;
  problems: ReadableSignal<Problems<P>>;
  busy: ReadableSignal<boolean>;
  /** Parses every field, then sends. Resolves to whether all went well; if not, `problems` says why. */
  submit(send: (values: Values<P>) => Promise<unknown>): Promise<boolean>;
}

/** The form field that an engine error refers to. The error names it within a path such as `requests.0.checksum`. */
function fieldAtFault(error: unknown, names: string[]): string {
  if (!(error instanceof CommandError)) return 'form';
  const steps = [...(error.field?.split('.') ?? []), error.code === 'bad-destination' ? 'folder' : ''];
  return steps.find((step) => names.includes(step)) ?? 'form';
}

/**
 * A form of text fields, each with a parser. An error is shown until its field is edited, and the typed text is
 * never changed.
 */
export function createForm<P extends Parsers>(parsers: P, initial: Partial<Texts<P>> = {}): Form<P> {
  const names = Object.keys(parsers);
  const blank = Object.fromEntries(names.map((name) => [name, '']));
  const texts = Signal.writable({ ...blank, ...initial } as Texts<P>);
  const problems = Signal.writable<Problems<P>>({});
  const busy = Signal.writable(false);
  let submitted = { ...texts.value };

  texts.subscribe((now) => {
    const unedited = Object.entries(problems.value).filter(
      ([name]) => name in now && now[name] === submitted[name],
    );
    problems.set(Object.fromEntries(unedited) as Problems<P>);
  });

  async function problemsOf(send: (values: Values<P>) => Promise<unknown>): Promise<Record<string, string>> {
    const values: Record<string, unknown> = {};
    const found: Record<string, string> = {};
    for (const [name, parse] of Object.entries(parsers)) {
      try {
        values[name] = await parse(submitted[name] ?? '');
      } catch (error) {
        found[name] = messageOf(error);
      }
    }
    if (Object.keys(found).length > 0) return found;
    return send(values as Values<P>).then(
      () => ({}),
      (error: unknown) => ({ [fieldAtFault(error, names)]: messageOf(error) }),
    );
  }

  async function submit(send: (values: Values<P>) => Promise<unknown>): Promise<boolean> {
    if (busy.value) return false;
    busy.set(true);
    submitted = { ...texts.value };
    const found = await problemsOf(send);
    problems.set(found as Problems<P>);
    busy.set(false);
    return Object.keys(found).length === 0;
  }

  return { texts, problems, busy, submit };
}
