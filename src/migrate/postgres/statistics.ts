import type { PostgresSession } from '../../drivers/driver.js';
import { qualified, type TableName } from '../options.js';
import { FAMILY } from './catalogue.js';

// Whole tables, since a list of columns would leave out indexes on expressions. ANALYZE finds the partitions by itself.
const STATEMENTS = `${FAMILY}
SELECT format('ANALYZE %s', id::regclass) AS statement
FROM family JOIN pg_class ON oid = id WHERE relkind <> 'f' AND (NOT relispartition OR id = $1::text::regclass)`;

/** Renews the planner's statistics, which hold samples of the column's values. Postgres skips a table of another owner. */
export async function analyze(session: PostgresSession, name: TableName): Promise<void> {
  for (const { statement } of await session.query(STATEMENTS, [qualified(name)])) {
    await session.query(String(statement));
  }
}
