import type { ResultOf } from '../../src-shared/contract/client.ts';
import type { Commands } from '../../src-shared/contract/commands.ts';
import { limits } from '../../src-shared/contract/limits.ts';
import { addText } from '../../src-shared/messages/window/forms.ts';
import { Signal, type WritableSignal } from '../../src-shared/signal/index.ts';
import type { Engine } from '../connection/connection.ts';
import { withCurrentValue, type ReadableSignal } from '../state/signals.ts';
import { messageOf } from '../../src-shared/message-of.ts';

/** Short enough that a preview seems to follow the typing. */
const READ_DEBOUNCE_MS = 100;
/** A text field takes seconds to lay out much more than this, so a longer paste is attached instead. */
const MAX_EDITABLE_CHARACTERS = 200_000;

/** What was pasted, dropped or opened. `copied` is text that Winch found on the clipboard by itself. */
export type DraftInput =
  { text: string } | { copied: string } | { html: string } | { base64: string } | { files: File[] };

type Content = { text: string } | { base64: string };
type Read = ResultOf<Commands, 'read'>;

interface Attachment {
  name: string;
  content: Promise<Content>;
}

export interface ParsedDraft extends Omit<Read, 'problems'> {
  /** `source` names the attachment that the line is in. */
  problems: (Read['problems'][number] & { source: string | undefined })[];
  /** Why a whole text or attachment could not be read. */
  readErrors: string[];
}

/** The contents of the Add dialog, and the download requests that the engine parses from them. */
export interface Draft {
  text: WritableSignal<string>;
  attachments: WritableSignal<Attachment[]>;
  glob: WritableSignal<boolean>;
  /** True while the text is what Winch took from the clipboard by itself, so no server may be contacted about it. */
  isSuggested: WritableSignal<boolean>;
  /** The parse result, debounced while the user types. Null while the draft is empty. */
  parsed: ReadableSignal<ParsedDraft | null>;
  /** Parses the current contents, without waiting for the debounce. */
  read(): Promise<ParsedDraft | null>;
  take(input: DraftInput): void;
  /** Fills in the clipboard's links, unless the user has entered something meanwhile. */
  suggest(copied: string | null): void;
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
  const isSuggested = Signal.writable(false);
  let cachedRead: Promise<ParsedDraft | null> | undefined;

  async function readOne({
    name,
    content,
  }: Partial<Attachment> & Pick<Attachment, 'content'>): Promise<ParsedDraft> {
    try {
      const read = await engine.call('read', { content: await content, glob: glob.value });
      return {
        ...read,
        problems: read.problems.map((problem) => ({ ...problem, source: name })),
        readErrors: [],
      };
    } catch (error) {
      cachedRead = undefined;
      return { requests: [], known: [], problems: [], readErrors: [messageOf(error)] };
    }
  }

  async function readAll(): Promise<ParsedDraft | null> {
    const typed = text.value.trim() ? [{ content: Promise.resolve({ text: text.value }) }] : [];
    const parts = await Promise.all([...typed, ...attachments.value].map(readOne));
    if (parts.length === 0) return null;
    return {
      format: parts.length === 1 ? parts[0]?.format : undefined,
      requests: parts.flatMap((part) => part.requests),
      known: parts.flatMap((part) => part.known),
      problems: parts.flatMap((part) => part.problems),
      readErrors: parts.flatMap((part) => part.readErrors),
    };
  }

  function read(): Promise<ParsedDraft | null> {
    cachedRead ??= readAll();
    return cachedRead;
  }
  const edits = Signal.combineLatest([text, attachments, glob]);
  edits.subscribe(() => {
    cachedRead = undefined;
  });

  function attach(name: string, content: Promise<Content>): void {
    attachments.update((earlier) => [...earlier, { name, content }]);
    // Read immediately, so that a rejection of `content` is handled.
    void read();
  }

  function append(more: string): void {
    text.update((earlier) => (earlier.trim() ? `${earlier.trimEnd()}\n${more}` : more));
  }

  function take(input: DraftInput): void {
    // What the user brings replaces a suggestion.
    if (isSuggested.value) text.set('');
    isSuggested.set('copied' in input);
    if ('copied' in input) append(input.copied);
    else if ('files' in input) for (const file of input.files) attach(file.name, contentOf(file));
    else if ('html' in input) attach(addText.partOfPage, Promise.resolve({ text: input.html }));
    else if ('base64' in input) attach(addText.openedFile, Promise.resolve(input));
    else if (isTooLongToEdit(input.text)) attach(addText.pasted(input.text.length), Promise.resolve(input));
    else append(input.text);
  }

  function suggest(copied: string | null): void {
    if (copied && !text.value && attachments.value.length === 0) take({ copied });
  }

  const parsed = withCurrentValue(edits.debounce(READ_DEBOUNCE_MS).switchMap(read), null);
  return { text, attachments, glob, isSuggested, parsed, read, take, suggest };
}

export const isTooLongToEdit = (text: string): boolean => text.length > MAX_EDITABLE_CHARACTERS;
