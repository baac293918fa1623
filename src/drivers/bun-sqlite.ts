import { valueFree } from '../core/refusals.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Driver, SqliteSession } from './driver.js';

interface Client {
  readonly inTransaction: boolean;
  prepare(sql: string): Statement;
  fileControl(...args: unknown[]): unknown;
}

interface Statement {
  safeIntegers(on: boolean): Statement;
  all(...values: unknown[]): Record<string, unknown>[];
  get(...values: unknown[]): Record<string, unknown>;
  run(...values: unknown[]): unknown;
  finalize(): void;
}

export const bunSqlite: Driver<Client> = {
  name: 'bun:sqlite',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.fileControl === 'function',
  carries: (kind) => kind === 'bytes',
  withSession: (client, work) => work(sessionOf(client)),
};

function sessionOf(client: Client): SqliteSession {
  return {
    query(sql, values = []) {
      const statement = client.prepare(sql).safeIntegers(true);
      try {
        return statement.all(...values);
      } finally {
        statement.finalize();
      }
    },
    prepare(sql) {
      // The driver's own count takes in what triggers changed.
      const [statement, count] = [client.prepare(sql), client.prepare('SELECT changes() AS count')];
      return (...values) => (statement.run(...values), Number(count.get().count));
    },
    isInTransaction: () => client.inTransaction,
    unlockCatalogue(isUnlocked) {
      if (!isUnlocked) return;
      throw valueFree(
        'UNSUPPORTED',
        "Found bun:sqlite, which forbids changing a column's type, default or CHECK in place. Nothing was changed. " +
          'Use another driver for this, or put convertColumnSql() in a migration.',
      );
    },
  };
}
