import type { LogEntry } from '../../../src-shared/contract/download.ts';
import type { Checkpoint } from '../protocols/protocol.ts';
import type { Entry, Field } from './entry.ts';
import type { Sql } from './sql.ts';
import { appendLog, updateEntry, writeCheckpoint } from './tables.ts';
import { TotalsChange } from './totals.ts';

/** Changes that are not in the database yet. They stay here until a transaction has committed them. */
export class PendingChanges {
  readonly entries = new Map<string, { entry: Entry; changed: Set<Field> }>();
  readonly checkpoints = new Map<string, Checkpoint | null>();
  readonly logs = new Map<string, LogEntry[]>();

  get isEmpty(): boolean {
    return this.entries.size + this.checkpoints.size + this.logs.size === 0;
  }

  change(entry: Entry, fields: Field[]): void {
    const changed = this.entries.get(entry.id)?.changed ?? new Set();
    for (const field of fields) changed.add(field);
    this.entries.set(entry.id, { entry, changed });
  }

  writeTo(sql: Sql): void {
    const totals = new TotalsChange();
    for (const { entry, changed } of this.entries.values()) updateEntry(sql, entry, changed, totals);
    totals.writeTo(sql);
    for (const [id, checkpoint] of this.checkpoints) writeCheckpoint(sql, id, checkpoint);
    for (const [id, lines] of this.logs) appendLog(sql, id, lines);
  }
}
