import type { ResultOf } from '../../src-shared/contract/client.ts';
import type { Commands } from '../../src-shared/contract/commands.ts';
import { limits } from '../../src-shared/contract/limits.ts';
import { addText } from '../../src-shared/messages/window/forms.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import { hold, type Held } from '../state/signals.ts';
import { messageOf } from '../../src-shared/message-of.ts';

/** Short enough that a preview seems to follow the typing. */
const READ_DEBOUNCE_MS = 100;
/** A text field takes seconds to lay out much more than this, so a longer paste is attached instead. */
const MOST_EDITED_CHARACTERS = 200_000;

/** What was pasted, dropped or opened. */
export type Brought = { text: string } | { html: string } | { base64: string } | { files: File[] };

type Content = { text: string } | { base64: string };
type Read = ResultOf<Commands, 'read'>;

interface Attachment {
  name: string;
  content: Promise<Content>;
}

export interface Understood extends Omit<Read, 'problems'> {
  /** `source` names the attachment that the line is in. */
  problems: (Read['problems'][number] & { source: string | undefined })[];
  /** Why a whole text or attachment could not be read. */
  refusals: string[];
}

/** The links in the Add dialog, and what the engine makes of them. */
export interface Draft {
  text: WritableSignal<string>;
  attachments: WritableSignal<Attachment[]>;
  glob: WritableSignal<boolean>;
  /** It trails the typing. Null while there is nothing to read. */
  understood: Held<Understood | null>;
  /** What is understood of the draft as it stands now. */
  read(): Promise<Understood | null>;
  take(brought: Brought): void;
}

function contentOf(file: File): Promise<Content> {
  return new Promise((resolve, reject) => {
    if (file.size > limits.listBytes) throw new Error(addText.tooLarge(file.name, limits.listBytes));
    const reader = new FileReader();
    reader.onload = () => resolve({ base64: String(reader.result).replace(/^.*?(;base64,|$)/, '') });
    reader.onerror = () => reject(new Error(addText.unreadable(file.name)));
    reader.readAsDataURL(file);
  });
}

export function createDraft(engine: Engine): Draft {
  const text = Signal.writable('');
  const attachments = Signal.writable<Attachment[]>([]);
  const glob = Signal.writable(false);
  let latest: Promise<Understood | null> | undefined;

  async function readOne({
    name,
    content,
  }: Partial<Attachment> & Pick<Attachment, 'content'>): Promise<Understood> {
    try {
      const read = await engine.call('read', { content: await content, glob: glob.value });
      return {
        ...read,
        problems: read.problems.map((problem) => ({ ...problem, source: name })),
        refusals: [],
      };
    } catch (error) {
      latest = undefined;
      return { requests: [], known: [], problems: [], refusals: [messageOf(error)] };
    }
  }

  async function readAll(): Promise<Understood | null> {
    const typed = text.value.trim() ? [{ content: Promise.resolve({ text: text.value }) }] : [];
    const parts = await Promise.all([...typed, ...attachments.value].map(readOne));
    if (parts.length === 0) return null;
    return {
      requests: parts.flatMap((part) => part.requests),
      known: parts.flatMap((part) => part.known),
      problems: parts.flatMap((part) => part.problems),
      refusals: parts.flatMap((part) => part.refusals),
    };
  }

  const read = (): Promise<Understood | null> => (latest ??= readAll());
  const edits = Signal.combineLatest([text, attachments, glob]);
  edits.subscribe(() => (latest = undefined));

  function attach(name: string, content: Promise<Content>): void {
    attachments.update((earlier) => [...earlier, { name, content }]);
    // Reading at once gives a file that cannot be read someone to tell.
    void read();
  }

  function take(brought: Brought): void {
    if ('files' in brought) for (const file of brought.files) attach(file.name, contentOf(file));
    else if ('html' in brought) attach(addText.partOfPage, Promise.resolve({ text: brought.html }));
    else if ('base64' in brought) attach(addText.openedFile, Promise.resolve(brought));
    else if (isTooLongToEdit(brought.text))
      attach(addText.pasted(brought.text.length), Promise.resolve(brought));
    else text.update((earlier) => (earlier.trim() ? `${earlier.trimEnd()}\n${brought.text}` : brought.text));
  }

  const understood = hold(edits.debounce(READ_DEBOUNCE_MS).switchMap(read), null);
  return { text, attachments, glob, understood, read, take };
}

export const isTooLongToEdit = (text: string): boolean => text.length > MOST_EDITED_CHARACTERS;
