import { sqlite } from '../dialects/sqlite/index.js';
import type { Cell, Driver } from './driver.js';

/** A client or a transaction. */
interface Client {
  execute(statement: { sql: string; args: unknown[] }): Promise<{ rows: ArrayLike<Cell | bigint>[] }>;
  executeMultiple(sql: string): unknown;
}

/** Turso, or a local file. Its statements are asynchronous, so it has no session. */
export const libsql: Driver<Client> = {
  name: 'libsql',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.executeMultiple === 'function',
  carries: (kind) => kind === 'bytes',
  hasListLikeRows: true,
  read: async (client, sql, values) => (await client.execute({ sql, args: [...values] })).rows.map(cellsOf),
};

/** A row may only act as a list, and a client may return every integer as a bigint. */
export function cellsOf(row: ArrayLike<Cell | bigint>): Cell[] {
  return Array.from(row, (cell) => (typeof cell === 'bigint' ? Number(cell) : cell));
}
