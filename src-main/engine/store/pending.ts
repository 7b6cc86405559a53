import type { LogEntry } from '../../../src-shared/contract/download.ts';
import type { Note } from '../transfer/job.ts';
import type { Entry, Field } from './entry.ts';
import type { Sql } from './sql.ts';
import { appendLog, updateEntry, writeNote } from './tables.ts';

/** Changes that are not in the database yet. They stay here until a transaction that holds them has ended well. */
export class Pending {
  readonly entries = new Map<string, { entry: Entry; changed: Set<Field> }>();
  readonly notes = new Map<string, Note | null>();
  readonly logs = new Map<string, LogEntry[]>();

  get isEmpty(): boolean {
    return this.entries.size + this.notes.size + this.logs.size === 0;
  }

  change(entry: Entry, fields: Field[]): void {
    const changed = this.entries.get(entry.id)?.changed ?? new Set();
    for (const field of fields) changed.add(field);
    this.entries.set(entry.id, { entry, changed });
  }

  writeTo(sql: Sql): void {
    for (const { entry, changed } of this.entries.values()) updateEntry(sql, entry, changed);
    for (const [id, note] of this.notes) writeNote(sql, id, note);
    for (const [id, lines] of this.logs) appendLog(sql, id, lines);
  }
}
