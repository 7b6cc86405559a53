import type { LogEntry } from '../../../src-shared/contract/download.ts';
import type { Note } from '../transfer/job.ts';
import type { Entry } from './entry.ts';
import type { Sql } from './sql.ts';
import { appendLog, updateEntry, writeNote } from './tables.ts';

/** Changes that are not in the database yet. They stay here until a transaction that holds them has ended well. */
export class Pending {
  readonly entries = new Map<string, { entry: Entry; changed: Partial<Entry> }>();
  readonly notes = new Map<string, Note | null>();
  readonly logs = new Map<string, LogEntry[]>();

  get isEmpty(): boolean {
    return this.entries.size + this.notes.size + this.logs.size === 0;
  }

  writeTo(sql: Sql): void {
    for (const { entry, changed } of this.entries.values()) updateEntry(sql, entry, changed);
    for (const [id, note] of this.notes) writeNote(sql, id, note);
    for (const [id, lines] of this.logs) appendLog(sql, id, lines);
  }
}
