import { refusal } from '../core/refusals.js';
import { lending, type Connection } from '../drivers/connection.js';
import { loanOfDrizzle } from '../drivers/orm-loans.js';
import { isVersion1, type Database } from './chunks.js';
import { forSqlite } from './schema/kit-default.js';

/**
 * The connection of a db or a transaction, for a migration helper.
 *
 * @example
 * await convertColumn(connectionOf(db), { table: 'orders', column: 'status', from, to });
 */
export function connectionOf(db: object): Connection {
  const session = (db as Partial<Database> | undefined)?.session;
  if (!session) throw refusal('UNSUPPORTED', db, 'a Drizzle db or transaction', 'Pass what drizzle() returns.');
  return lending('drizzle', () => ({
    ...loanOfDrizzle({ session }),
    spellDefault: isVersion1 ? undefined : forSqlite,
  }));
}
