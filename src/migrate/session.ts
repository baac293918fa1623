import { refusal } from '../core/refusals.js';
import { LEND, type Connection, type Loan } from '../drivers/connection.js';
import type { Session } from '../drivers/driver.js';
import { driverOfClient } from '../drivers/index.js';
import { ENGINES, type Engine } from './engines.js';

/** A `pg` Client or Pool, a `better-sqlite3` Database, or the result of `connectionOf`. */
export type Db = Connection | { query(...args: never[]): unknown } | { prepare(sql: string): unknown };

/** Runs `work` on one connection. */
export async function withSession<Result>(
  db: Db,
  work: (session: Session, engine: Engine, loan: Loan) => Promise<Result>,
): Promise<Result> {
  const lend = (db as { [LEND]?: () => Loan | Promise<Loan> } | undefined)?.[LEND];
  const loan: Loan = lend ? await lend() : { driver: driverOfClient(db), client: db };
  const { driver, client, giveBack } = loan;
  try {
    const engine = driver && ENGINES[driver.dialect.name];
    if (engine && driver.withSession) return await driver.withSession(client, (session) => work(session, engine, loan));
    const advice = lend
      ? 'Connect with one of those, or put convertColumnSql() in a migration.'
      : "Pass an ORM's object through its connectionOf().";
    throw refusal('UNSUPPORTED', driver?.name ?? client, 'a pg Client or Pool, or a better-sqlite3 Database', advice);
  } finally {
    await giveBack?.();
  }
}
