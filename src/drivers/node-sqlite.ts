import { sqlite } from '../dialects/sqlite/index.js';
import type { Driver, SqliteSession } from './driver.js';

interface Client {
  readonly isTransaction: boolean;
  prepare(sql: string): Statement;
  applyChangeset(changes: Uint8Array): unknown;
  /** From Node 24.12. */
  enableDefensive?(isOn: boolean): void;
}

interface Statement {
  setReadBigInts(on: boolean): void;
  all(...values: unknown[]): Record<string, unknown>[];
  run(...values: unknown[]): { changes: number | bigint };
}

export const nodeSqlite: Driver<Client> = {
  name: 'node:sqlite',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.applyChangeset === 'function',
  carries: (kind) => kind === 'bytes',
  withSession: (client, work) => work(sessionOf(client)),
};

function sessionOf(client: Client): SqliteSession {
  return {
    query(sql, values = []) {
      const statement = client.prepare(sql);
      statement.setReadBigInts(true);
      return statement.all(...values);
    },
    prepare(sql) {
      const statement = client.prepare(sql);
      return (...values) => Number(statement.run(...values).changes);
    },
    isInTransaction: () => client.isTransaction,
    unlockCatalogue: (isUnlocked) => client.enableDefensive?.(!isUnlocked),
  };
}
