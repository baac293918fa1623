import { refusal } from '../core/refusals.js';
import { LEND, type Connection, type Loan } from '../dialects/connection.js';
import { isPostgresDriver, withPostgres, type PostgresSession } from './postgres/session.js';
import { isSqliteDriver, sqliteSession, type SqliteSession } from './sqlite/session.js';

/** A `pg` Client or Pool, a `better-sqlite3` Database, or the result of `connectionOf`. */
export type Db = Connection | { query(...args: never[]): unknown } | { prepare(sql: string): unknown };

export type Session = PostgresSession | SqliteSession;

/** Runs `work` on one connection. */
export async function withSession<Result>(db: Db, work: (session: Session) => Promise<Result>): Promise<Result> {
  const lend = (db as { [LEND]?: () => Loan | Promise<Loan> } | undefined)?.[LEND];
  const { client, giveBack, spellDefault }: Loan = lend ? await lend() : { client: db };
  try {
    if (isSqliteDriver(client)) return await work(sqliteSession(client, spellDefault));
    if (isPostgresDriver(client)) return await withPostgres(client, work);
    const expected = 'a pg Client or Pool, or a better-sqlite3 Database';
    throw refusal('UNSUPPORTED', client, expected, "Pass an ORM's object through its connectionOf().");
  } finally {
    await giveBack?.();
  }
}
