import { refusal } from '../core/refusals.js';
import { LEND, type Connection, type Loan } from '../drivers/connection.js';
import type { Driver, Session } from '../drivers/driver.js';
import { driverOfClient } from '../drivers/index.js';
import { ENGINES, type Engine } from './engines.js';
import type { TableName } from './options.js';
import { readerOf, type Read, type Table } from './table.js';

/** A driver's own client, such as a `pg` Pool or a `better-sqlite3` Database, or the result of `connectionOf`. */
export type Db =
  | Connection
  | { query(...args: never[]): unknown }
  | { prepare(sql: string): unknown }
  | { unsafe(...args: never[]): unknown }
  | { executeMultiple(sql: string): unknown }
  | { transactionSync(...args: never[]): unknown };

type Work<Result> = (session: Session, engine: Engine, loan: Loan) => Promise<Result>;

export type OpenTable = (name: TableName) => Promise<Table | undefined>;

/** Runs `work` on one connection. */
export function withSession<Result>(db: Db, work: Work<Result>): Promise<Result> {
  return withLoan(db, (loan, driver, engine) => {
    if (driver.withSession) return driver.withSession(loan.client, (session) => work(session, engine, loan));
    throw unsupported(db, loan);
  });
}

/** For work that only reads, which a driver can do without a session. */
export function withTables<Result>(
  db: Db,
  work: (open: OpenTable, engine: Engine) => Promise<Result>,
): Promise<Result> {
  return withLoan(db, (loan, driver, engine) => {
    const run = (read: Read, session?: Session): Promise<Result> =>
      work((name) => engine.openTable(read, name, session), engine);
    if (driver.withSession) return driver.withSession(loan.client, (session) => run(readerOf(session), session));
    const read = driver.read?.bind(driver, loan.client);
    if (read) return run((sql, values = []) => read(sql, values));
    throw unsupported(db, loan);
  });
}

async function withLoan<Result>(
  db: Db,
  work: (loan: Loan, driver: Driver, engine: Engine) => Promise<Result>,
): Promise<Result> {
  const lend = (db as { [LEND]?: () => Loan | Promise<Loan> } | undefined)?.[LEND];
  const loan: Loan = lend ? await lend() : { driver: driverOfClient(db), client: db };
  try {
    const engine = loan.driver && ENGINES[loan.driver.dialect.name];
    if (loan.driver && engine) return await work(loan, loan.driver, engine);
    throw unsupported(db, loan);
  } finally {
    await loan.giveBack?.();
  }
}

function unsupported(db: Db, { driver, client }: Loan): Error {
  if (!driver && !(LEND in Object(db))) {
    const expected = 'a pg Client or Pool, a better-sqlite3 Database, or the client of another supported driver';
    return refusal('UNSUPPORTED', client, expected, "Pass an ORM's object through its connectionOf().");
  }
  return refusal(
    'UNSUPPORTED',
    driver?.name ?? client,
    'a driver that can lend one connection for a transaction, such as pg or better-sqlite3',
    'Nothing was changed. Connect with one of those, or put convertColumnSql() in a migration.',
  );
}
