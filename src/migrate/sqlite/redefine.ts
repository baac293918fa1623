import { ConversionError } from '../../core/conversion-error.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { locationOf } from '../options.js';
import type { Target } from './table.js';

/**
 * Replaces a table's definition in the catalogue. For a change of type SQLite's manual prescribes a rebuild
 * (https://www.sqlite.org/lang_altertable.html#otheralter), but that drops the table, and so fires ON DELETE CASCADE
 * wherever foreign keys cannot be turned off, as inside a migration's transaction.
 *
 * The edit is safe for one column's type, default and CHECK, because a record says by itself how each value is stored.
 * That holds as long as the column is no row id or WITHOUT ROWID key, and the same transaction writes each of its
 * values again, which renews its index entries too. The caller sees to both, and then calls `checkIntegrity`.
 */
export function redefine(session: SqliteSession, { schema, table }: Target['name'], sql: string): void {
  const { query, unlockCatalogue } = session;
  const database = quoteIdentifier(schema);
  const update = `UPDATE ${database}.sqlite_master SET sql = ? WHERE type = 'table' AND name = ?`;
  query('PRAGMA writable_schema = ON');
  const isGuarded = !canPrepare(session, update);
  try {
    // The driver's guard also turns the pragma off.
    if (isGuarded) unlockCatalogue(true);
    query('PRAGMA writable_schema = ON');
    query(update, [sql, table]);
    const [{ schema_version: version } = {}] = query(`PRAGMA ${database}.schema_version`);
    query(`PRAGMA ${database}.schema_version = ${Number(version) + 1}`);
  } finally {
    query('PRAGMA writable_schema = RESET');
    if (isGuarded) unlockCatalogue(false);
  }
}

/** Holds the table's rows against its definition and its indexes. */
export function checkIntegrity({ query }: SqliteSession, name: Target['name']): void {
  const faults = query(`PRAGMA ${quoteIdentifier(name.schema)}.integrity_check(${quoteIdentifier(name.table)})`);
  const first = String(faults[0]?.integrity_check);
  if (first === 'ok') return;
  const problem = `Found that the table would fail SQLite's integrity check: ${first}. Repair it first. Nothing was changed.`;
  throw new ConversionError('UNSUPPORTED', problem, locationOf(name));
}

function canPrepare({ prepare }: SqliteSession, sql: string): boolean {
  try {
    return !!prepare(sql);
  } catch {
    return false;
  }
}
