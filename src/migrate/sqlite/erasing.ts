import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { qualified } from '../options.js';
import { withPragmaOn } from './pragma.js';
import type { Target } from './table.js';

/** While a secret column is written, SQLite zeroes the space that it frees, where it would leave the old values. */
export function erasing<Result>(session: SqliteSession, schema: string, isSecret: boolean, work: () => Result): Result {
  return isSecret ? withPragmaOn(session, `${quoteIdentifier(schema)}.secure_delete`, work) : work();
}

// An expression has no name, and may hold the column too.
const INDEXES = `SELECT DISTINCT i.name FROM pragma_index_list(?, ?) i, pragma_index_info(i.name, ?) c WHERE coalesce(c.name = ?, 1)`;

/**
 * Old values also stay in the gaps of an index's pages, among the planner's samples, in the write-ahead log, and in the
 * file until a checkpoint.
 */
export function forgetOldValues(session: SqliteSession, name: Target['name']): void {
  const { query, isInTransaction } = session;
  const schema = quoteIdentifier(name.schema);
  for (const index of query(INDEXES, [name.table, name.schema, name.schema, name.column])) {
    erasing(session, name.schema, true, () => query(`REINDEX ${schema}.${quoteIdentifier(String(index.name))}`));
  }
  if (query(`SELECT 1 FROM ${schema}.sqlite_master WHERE name = 'sqlite_stat4'`).length > 0) {
    erasing(session, name.schema, true, () => query(`ANALYZE ${qualified(name)}`));
  }
  if (!isInTransaction()) query(`PRAGMA ${schema}.wal_checkpoint(TRUNCATE)`);
}
