import { narrowed } from './numbers.js';

/** The part of better-sqlite3 that exact 64-bit reads rest on. */
export interface SqliteConnection {
  prepare(sql: string): SqliteStatement;
}

export interface SqliteStatement {
  readonly reader: boolean;
  safeIntegers(on: boolean): SqliteStatement;
  get(...parameters: unknown[]): unknown;
  all(...parameters: unknown[]): unknown[];
  run(...parameters: unknown[]): { changes: number; lastInsertRowid: number | bigint };
}

/** Whether the application turned on `defaultSafeIntegers`, which the driver does not report. */
function readsBigInts(connection: SqliteConnection): boolean {
  return typeof (connection.prepare('SELECT 1 AS one').get() as { one: unknown }).one === 'bigint';
}

const bigIntDefaults = new WeakMap<SqliteConnection, boolean>();

/**
 * Acts as `statement`, but an integer above 2^53 in a converted column comes back as text, which a result cache can
 * also hold. Other columns come back as they would have.
 */
export function exactStatement(
  connection: SqliteConnection,
  statement: SqliteStatement,
  isConverted: (resultColumn: string) => boolean,
): SqliteStatement {
  if (!bigIntDefaults.has(connection)) bigIntDefaults.set(connection, readsBigInts(connection));
  if (bigIntDefaults.get(connection)) return statement;
  // The statement is cached, and may next be run as raw SQL.
  const exactly = <Result>(run: (exact: SqliteStatement) => Result): Result => {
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
  return {
    reader: statement.reader,
    safeIntegers: (on) => statement.safeIntegers(on),
    get: (...parameters) => narrowRow(exactly((exact) => exact.get(...parameters))),
    all: (...parameters) => exactly((exact) => exact.all(...parameters)).map(narrowRow),
    run(...parameters) {
      const { changes, lastInsertRowid } = exactly((exact) => exact.run(...parameters));
      return { changes, lastInsertRowid: narrowed(lastInsertRowid) as number | bigint };
    },
  };
}
