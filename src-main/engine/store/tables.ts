// Reads and writes the rows of a download: its entry, checkpoint (tables `notes` and `ranges`), piece hashes and log.
// Writes to `downloads` say OR FAIL. Any error rolls back the whole transaction anyway, and OR FAIL spares SQLite
// from copying each index page in order to undo the single statement.
import type { ByteRange, LogEntry } from '../../../src-shared/contract/download.ts';
import type { Pieces, ProtocolOptions } from '../../../src-shared/contract/request.ts';
import type { Checkpoint, Validators } from '../protocols/protocol.ts';
import {
  readVerification,
  toEntry,
  toValue,
  serializeVerification,
  type Entry,
  type Field,
} from './entry.ts';
import { searchText, sortName } from './search-text.ts';
import { toRowId } from './ids.ts';
import { siteOf } from './site.ts';
import type { Sql } from './sql.ts';
import { TOTALLED_FIELDS, TotalsChange, type Totalled } from './totals.ts';

/** How many log entries each download keeps. Older ones are dropped. */
const MAX_LOG_ENTRIES = 200;

/** Inserts new entries, which must all have their fields in one order. */
export function insertRows(sql: Sql, entries: Entry[]): void {
  const fields = (Object.keys(entries[0] ?? {}) as Field[]).filter((field) => field !== 'id');
  const text = `INSERT OR FAIL INTO downloads (id, sortName, site, ${fields.join()})
    VALUES (?, ?, ?${', ?'.repeat(fields.length)})`;
  const totals = new TotalsChange();
  for (const entry of entries) {
    const row = toRowId(entry.id);
    const values = fields.map((field) => toValue(entry[field]));
    sql.run(text, row, sortName(entry.name), siteOf(entry.url), ...values);
    sql.run('INSERT INTO search VALUES (?, ?)', row, searchText(entry.name, entry.url));
    totals.add(entry);
  }
  totals.writeTo(sql);
}

/** Whether a change to these fields changes the entry's search text. */
export const changesSearch = (changed: Set<Field>): boolean => changed.has('name') || changed.has('url');

const READ_TOTALLED = `SELECT ${TOTALLED_FIELDS.join()} FROM downloads WHERE id = ?`;

/** Moves an entry's share of the totals from what its row says to what the row is about to say. */
function updateTotals(sql: Sql, entry: Entry, changed: Set<Field>, totals: TotalsChange): void {
  const fields = TOTALLED_FIELDS.filter((field) => changed.has(field));
  if (fields.length === 0) return;
  for (const stored of sql.rows<Totalled>(READ_TOTALLED, toRowId(entry.id))) {
    totals.subtract(stored);
    for (const field of fields) (stored as Record<string, unknown>)[field] = entry[field];
    totals.add(stored);
  }
}

/** Sets only what changed, because SQLite rewrites every index on a column that is set. */
export function updateEntry(sql: Sql, entry: Entry, changed: Set<Field>, totals: TotalsChange): void {
  updateTotals(sql, entry, changed, totals);
  const row = toRowId(entry.id);
  const columns: string[] = [...changed];
  const values = [...changed].map((field) => toValue(entry[field]));
  if (changed.has('name')) {
    columns.push('sortName');
    values.push(sortName(entry.name));
  }
  if (changed.has('url')) {
    columns.push('site');
    values.push(siteOf(entry.url));
  }
  sql.run(`UPDATE OR FAIL downloads SET ${columns.join(' = ?, ')} = ? WHERE id = ?`, ...values, row);
  if (changesSearch(changed))
    sql.run('UPDATE search SET text = ? WHERE download = ?', searchText(entry.name, entry.url), row);
}

export const readEntry = (sql: Sql, id: string): Entry | undefined =>
  sql.rows('SELECT * FROM downloads WHERE id = ?', toRowId(id)).map(toEntry)[0];

export const readIsRemoved = (sql: Sql, id: string): boolean | undefined =>
  sql.values('SELECT removed FROM downloads WHERE id = ?', toRowId(id)).map(Boolean)[0];

export function writeCheckpoint(sql: Sql, id: string, checkpoint: Checkpoint | null): void {
  const download = toRowId(id);
  sql.run('DELETE FROM notes WHERE download = ?', download);
  sql.run('DELETE FROM ranges WHERE download = ?', download);
  if (!checkpoint) return;
  sql.insert('notes', {
    download,
    name: checkpoint.name,
    size: checkpoint.size,
    mediaType: checkpoint.mediaType,
    encoding: checkpoint.encoding,
    resumable: Number(checkpoint.resumable),
    link: checkpoint.link,
    etag: checkpoint.validators.etag,
    modified: checkpoint.validators.modified,
    serverChecksum: serializeVerification(checkpoint.serverChecksum),
    fingerprint: checkpoint.fingerprint,
    finalPath: checkpoint.finalPath,
    protocolState: checkpoint.protocolState ?? null,
  });
  for (const { start, end } of checkpoint.written)
    if (end > start) sql.run('INSERT INTO ranges VALUES (?, ?, ?)', download, start, end);
}

type CheckpointRow = Pick<
  Checkpoint,
  'name' | 'size' | 'mediaType' | 'encoding' | 'link' | 'fingerprint' | 'finalPath'
> &
  Validators & {
    download: number;
    resumable: number;
    serverChecksum: string | null;
    protocolState: string | null;
  };

export function readCheckpoint(sql: Sql, id: string): Checkpoint | null {
  const [row] = sql.rows<CheckpointRow>('SELECT * FROM notes WHERE download = ?', toRowId(id));
  if (!row) return null;
  const { download, etag, modified, protocolState, ...plain } = row;
  return {
    ...plain,
    ...(protocolState !== null && { protocolState }),
    resumable: Boolean(row.resumable),
    validators: { etag, modified },
    serverChecksum: readVerification(row.serverChecksum),
    written: sql.rows<ByteRange>('SELECT start, end FROM ranges WHERE download = ? ORDER BY start', download),
  };
}

export function writePieces(sql: Sql, id: string, { algorithm, length, hexes }: Pieces): void {
  sql.run(
    'INSERT OR REPLACE INTO pieces VALUES (?, ?, ?, ?)',
    toRowId(id),
    algorithm,
    length,
    hexes.join(' '),
  );
}

export function readPieces(sql: Sql, id: string): Pieces | null {
  type PiecesRow = Omit<Pieces, 'hexes'> & { hexes: string };
  const [row] = sql.rows<PiecesRow>(
    'SELECT algorithm, length, hexes FROM pieces WHERE download = ?',
    toRowId(id),
  );
  return row ? { ...row, hexes: row.hexes.split(' ').filter(Boolean) } : null;
}

export const writeProtocolOptions = (sql: Sql, id: string, options: ProtocolOptions): void =>
  sql.run('INSERT OR REPLACE INTO protocolOptions VALUES (?, ?)', toRowId(id), JSON.stringify(options));

export function readProtocolOptions(sql: Sql, id: string): ProtocolOptions | null {
  const [json] = sql.values<string>('SELECT json FROM protocolOptions WHERE download = ?', toRowId(id));
  return json === undefined ? null : (JSON.parse(json) as ProtocolOptions);
}

export const trimLog = (lines: LogEntry[]): LogEntry[] => lines.slice(-MAX_LOG_ENTRIES);

export function appendLog(sql: Sql, id: string, lines: LogEntry[]): void {
  const download = toRowId(id);
  let line = sql.values<number | null>('SELECT max(line) FROM log WHERE download = ?', download)[0] ?? 0;
  for (const { at, what, ...rest } of lines) {
    const particulars = Object.keys(rest).length > 0 ? JSON.stringify(rest) : null;
    line++;
    sql.run('INSERT INTO log VALUES (?, ?, ?, ?, ?)', download, line, at, what, particulars);
  }
  if (line > MAX_LOG_ENTRIES)
    sql.run('DELETE FROM log WHERE download = ? AND line <= ?', download, line - MAX_LOG_ENTRIES);
}

export const readLog = (sql: Sql, id: string): LogEntry[] =>
  sql
    .rows('SELECT at, what, particulars FROM log WHERE download = ? ORDER BY line', toRowId(id))
    .map(
      ({ at, what, particulars }) => ({ at, what, ...JSON.parse(String(particulars ?? '{}')) }) as LogEntry,
    );
