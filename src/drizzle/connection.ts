import { refusal } from '../core/refusals.js';
import { lending, type Connection } from '../dialects/connection.js';
import { isVersion1 } from './internals.js';
import { forSqlite } from './kit-default.js';

/**
 * The connection of a db or a transaction, for a migration helper.
 *
 * @example
 * await convertColumn(connectionOf(db), { table: 'orders', column: 'status', from, to });
 */
export function connectionOf(db: object): Connection {
  const client = (db as { session?: { client?: unknown } } | undefined)?.session?.client;
  if (!client) throw refusal('UNSUPPORTED', db, 'a Drizzle db or transaction', 'Pass what drizzle() returns.');
  return lending('drizzle', () => ({ client, spellDefault: isVersion1 ? undefined : forSqlite }));
}
