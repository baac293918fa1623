import { sqlite } from '../dialects/sqlite/index.js';
import { narrowed } from '../dialects/sqlite/numbers.js';
import type { Driver, IsConverted, SqliteSession } from './driver.js';

/** The members of a Database that are used. */
interface Client {
  readonly inTransaction: boolean;
  prepare(sql: string): Statement;
  unsafeMode(on: boolean): unknown;
}

interface Statement {
  readonly reader: boolean;
  safeIntegers(on: boolean): Statement;
  raw(): Statement;
  get(...parameters: unknown[]): unknown;
  all(...parameters: unknown[]): unknown[];
  run(...parameters: unknown[]): { changes: number; lastInsertRowid: number | bigint };
}

export const betterSqlite3: Driver<Client, Statement> = {
  name: 'better-sqlite3',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.unsafeMode === 'function',
  // It changes only large integers, which a text column does not hold.
  mayAlter: ({ name }) => !/char|text/.test(name),
  carries: () => true,
  exactStatement,
  withSession: (client, work) => work(sessionOf(client)),
};

function sessionOf(client: Client): SqliteSession {
  const selects = new Map<string, Statement>();
  return {
    query(sql, values = []) {
      const statement = selects.get(sql) ?? client.prepare(sql).safeIntegers(true);
      // Only these are run for each row, and a PRAGMA takes effect as it is prepared.
      if (sql.startsWith('SELECT')) selects.set(sql, statement);
      if (statement.reader) return statement.all(...values) as Record<string, unknown>[];
      statement.run(...values);
      return [];
    },
    prepare(sql) {
      const statement = client.prepare(sql);
      return (...values) => statement.run(...values).changes;
    },
    isInTransaction: () => client.inTransaction,
    unlockCatalogue: (isUnlocked) => void client.unsafeMode(isUnlocked),
  };
}

/** Whether the application turned on `defaultSafeIntegers`, which the driver does not report. */
function readsBigInts(connection: Client): boolean {
  return typeof (connection.prepare('SELECT 1 AS one').get() as { one: unknown }).one === 'bigint';
}

const bigIntDefaults = new WeakMap<Client, boolean>();

/**
 * Acts as `statement`, but an integer above 2^53 in a converted column comes back as text, which a result cache can
 * also hold. Other columns come back as they would have.
 */
function exactStatement(connection: Client, statement: Statement, isConverted: IsConverted): Statement {
  if (!bigIntDefaults.has(connection)) bigIntDefaults.set(connection, readsBigInts(connection));
  if (bigIntDefaults.get(connection)) return statement;
  // The statement is cached, and may next be run as raw SQL.
  const exactly = <Result>(run: (exact: Statement) => Result): Result => {
    try {
      return run(statement.safeIntegers(true));
    } finally {
      statement.safeIntegers(false);
    }
  };
  const narrowRow = (row: unknown): unknown => {
    const values = row as Record<string, unknown>;
    for (const name in values) {
      const value = values[name];
      if (typeof value !== 'bigint') continue;
      values[name] = Number.isSafeInteger(Number(value)) || !isConverted(name) ? Number(value) : String(value);
    }
    return row;
  };
  const result: Statement = {
    reader: statement.reader,
    raw: () => (statement.raw(), result),
    safeIntegers: (on) => statement.safeIntegers(on),
    get: (...parameters) => narrowRow(exactly((exact) => exact.get(...parameters))),
    all: (...parameters) => exactly((exact) => exact.all(...parameters)).map(narrowRow),
    run(...parameters) {
      const { changes, lastInsertRowid } = exactly((exact) => exact.run(...parameters));
      return { changes, lastInsertRowid: narrowed(lastInsertRowid) as number | bigint };
    },
  };
  return result;
}
