import { sqlite } from '../dialects/sqlite/index.js';
import type { Cell, Driver } from './driver.js';

/** A binding, or one of its sessions. */
interface Client {
  prepare(sql: string): { bind(...values: unknown[]): { raw(): Promise<Cell[][]> } };
  batch(statements: unknown[]): unknown;
}

/** Cloudflare D1 sends everything as JSON, and has no transaction that stays open. */
export const d1: Driver<Client> = {
  name: 'D1',
  dialect: sqlite,
  isClient: ({ prepare, batch }: { prepare?: unknown; batch?: unknown }) =>
    typeof prepare === 'function' && typeof batch === 'function',
  read: (client, sql, values) =>
    client
      .prepare(sql)
      .bind(...values)
      .raw(),
};
