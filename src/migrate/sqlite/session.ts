import type { SqliteConnection } from '../../dialects/sqlite/safe-integers.js';
import type { Row } from '../table-column.js';

/** The members of better-sqlite3 that are used. */
interface Driver extends SqliteConnection {
  readonly inTransaction: boolean;
  unsafeMode(on: boolean): unknown;
}

export interface SqliteSession {
  readonly dialect: 'sqlite';
  readonly driver: Driver;
  readonly spellDefault: (literal: string) => string;
  /** Integers come back as bigints. */
  query(this: void, sql: string, values?: readonly unknown[]): Row[];
}

export function isSqliteDriver(client: unknown): client is Driver {
  return typeof (client as Partial<Driver> | undefined)?.unsafeMode === 'function';
}

export function sqliteSession(driver: Driver, spellDefault: SqliteSession['spellDefault'] = String): SqliteSession {
  const query: SqliteSession['query'] = (sql, values = []) => {
    const statement = driver.prepare(sql).safeIntegers(true);
    if (statement.reader) return statement.all(...values) as Row[];
    statement.run(...values);
    return [];
  };
  return { dialect: 'sqlite', driver, spellDefault, query };
}

/** All or nothing. It is synchronous, so no other statement of a shared connection lands in the transaction. */
export function atomically<Result>({ driver, query }: SqliteSession, work: () => Result): Result {
  const isNested = driver.inTransaction;
  query(isNested ? 'SAVEPOINT orm_converters' : 'BEGIN IMMEDIATE');
  try {
    const result = work();
    query(isNested ? 'RELEASE orm_converters' : 'COMMIT');
    return result;
  } catch (error) {
    // After some errors, such as a full disk, SQLite has rolled back by itself.
    const undo = isNested ? ['ROLLBACK TO orm_converters', 'RELEASE orm_converters'] : ['ROLLBACK'];
    if (driver.inTransaction) for (const sql of undo) query(sql);
    throw error;
  }
}
