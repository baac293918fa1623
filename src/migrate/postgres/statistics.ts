import type { PostgresSession } from '../../drivers/driver.js';
import type { ColumnName } from '../options.js';
import { qualified } from '../options.js';
import { FAMILY } from './catalogue.js';

// ANALYZE goes into partitions by itself, but before Postgres 18 not into tables that inherit.
const STATEMENTS = `${FAMILY}
SELECT format('ANALYZE %s', id::regclass) || CASE
  WHEN EXISTS (SELECT FROM pg_statistic_ext WHERE stxrelid = id) THEN '' ELSE format(' (%I)', $2::text)
END AS statement
FROM family JOIN pg_class ON oid = id WHERE relkind <> 'f' AND (NOT relispartition OR id = $1::text::regclass)`;

/** Renews the planner's statistics, which hold samples of the column's values. Postgres skips a table of another owner. */
export async function analyze(session: PostgresSession, name: ColumnName): Promise<void> {
  for (const { statement } of await session.query(STATEMENTS, [qualified(name), name.column])) {
    await session.query(String(statement));
  }
}
