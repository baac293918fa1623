import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import type { SqliteColumn } from './column.js';

/**
 * Replaces a table's definition in the catalogue: https://www.sqlite.org/lang_altertable.html#otheralter. A rebuild
 * would drop the table, and so fire ON DELETE CASCADE wherever foreign keys cannot be turned off.
 */
export function redefine(session: SqliteSession, { schema, table }: SqliteColumn['name'], sql: string): void {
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

function canPrepare({ prepare }: SqliteSession, sql: string): boolean {
  try {
    return !!prepare(sql);
  } catch {
    return false;
  }
}
