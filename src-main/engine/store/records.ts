// The small tables: settings, notices for the user, the next id, and receipts. A receipt records which ids an `add`
// command created, under the caller's idempotency key, so that a repeated call adds nothing twice.
import type { Notice } from '../../../src-shared/contract/events.ts';
import { toRowId } from './ids.ts';
import type { Sql } from './sql.ts';

/** How long a receipt is kept. A client repeats a call within seconds of losing its connection, or not at all. */
const RECEIPT_LIFETIME_MS = 10 * 60_000;

/** The key, among the settings, of the vault's reference to the proxy's login. */
export const PROXY_SECRET = 'proxySecret';

/** The keys, among the settings, of what is saved for single hosts and of the vault's reference to their logins. */
export const HOSTS = 'hosts';
export const HOSTS_SECRET = 'hostsSecret';

export const readSettings = (sql: Sql): Record<string, unknown> =>
  Object.fromEntries(
    sql.rows('SELECT * FROM settings').map(({ key, value }) => [key, JSON.parse(String(value))]),
  );

export function writeSettings(sql: Sql, settings: Record<string, unknown>): void {
  for (const [key, value] of Object.entries(settings))
    sql.run('INSERT OR REPLACE INTO settings VALUES (?, ?)', key, JSON.stringify(value));
}

export const hasSettingsSecret = (sql: Sql, prefix: string): boolean =>
  sql.values(
    'SELECT 1 FROM settings WHERE key IN (?, ?) AND instr(value, ?)',
    PROXY_SECRET,
    HOSTS_SECRET,
    prefix,
  ).length > 0;

export const readNotices = (sql: Sql): Notice[] => sql.rows<Notice>('SELECT what, setAside FROM notices');

export const clearNotices = (sql: Sql): void => sql.run('DELETE FROM notices');

/** The ids that an earlier call with this key added. */
export const readReceipt = (sql: Sql, key: string): string[] | undefined =>
  sql.values<string>('SELECT ids FROM receipts WHERE key = ?', key)[0]?.split(' ');

/** Also deletes a few expired receipts, which keeps the table small without a scan. */
export function writeReceipt(sql: Sql, key: string, ids: string[]): void {
  sql.run(
    'DELETE FROM receipts WHERE rowid IN (SELECT rowid FROM receipts ORDER BY rowid LIMIT 8) AND at < ?',
    Date.now() - RECEIPT_LIFETIME_MS,
  );
  sql.run('INSERT INTO receipts VALUES (?, ?, ?)', key, Date.now(), ids.join(' '));
}

/** Reserves `count` consecutive row numbers, and returns the first. */
export function reserveRows(sql: Sql, count: number): number {
  const first = sql.values<number>('SELECT id FROM nextId')[0] ?? 1;
  sql.run('UPDATE nextId SET id = ?', first + count);
  return first;
}

/** Records that these rows are being inserted in several transactions, so that a crash meanwhile can be undone. */
export const beginPartialAdd = (sql: Sql, first: number, last: number): void =>
  sql.run('INSERT INTO partialAdds VALUES (?, ?)', first, last);

export const endPartialAdd = (sql: Sql, first: number): void =>
  sql.run('DELETE FROM partialAdds WHERE first = ?', first);

export const hasPartialAdds = (sql: Sql): boolean =>
  sql.values('SELECT 1 FROM partialAdds LIMIT 1').length > 0;

export const clearPartialAdds = (sql: Sql): void => sql.run('DELETE FROM partialAdds');

/** Only for entries already marked as removed: deleting a row does not update the totals. */
export function deleteEntries(sql: Sql, ids: string[]): void {
  for (const id of ids) sql.run('DELETE FROM downloads WHERE id = ?', toRowId(id));
}
