import Sqlite from 'better-sqlite3';
import { drizzle as drizzleSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as drizzlePg } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import type { TestDatabase } from './database.js';
import { createTableSql, itemTable, relationalOptions, toolsFor } from './drizzle-schema.js';

export * from './drizzle-schema.js';

/** Drizzle 0.44 cannot have a subquery as a selected field. */
export const selectsSubqueries = process.env.DRIZZLE_0_44 !== '1';

/** A db on the test database. `statements` collects what it sends. */
export function openDrizzle(database: TestDatabase, { alone, ...options }: any = {}): any {
  const client: any = database.isPostgres ? new pg.Pool({ connectionString: database.url }) : new Sqlite(database.url);
  // A pool's end() resolves before its sockets close, and dropping the database then cuts them.
  client.on?.('error', () => {});
  database.afterTest(() => (database.isPostgres ? client.end() : client.close()));
  const statements: string[] = [];
  const config = { client, logger: { logQuery: (query: string) => statements.push(query) }, ...options };
  const db = database.isPostgres ? drizzlePg(config) : drizzleSqlite(config);
  return Object.assign(alone ? db : toolsFor(database.dialect).withConverters(db), { statements });
}

/** Makes the `item` table with these columns, and a db for it. */
export async function openItemTable(database: TestDatabase, columns: any, options: any = {}) {
  const items = itemTable(database.dialect, columns);
  await database.exec(createTableSql(database.dialect, items));
  const db = openDrizzle(database, { ...relationalOptions(items), ...options });
  const idsWhere = async (condition: any) =>
    (await db.select({ id: items.id }).from(items).where(condition).orderBy(items.id)).map(({ id }: any) => id);
  return { db, items, idsWhere };
}
