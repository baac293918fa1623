import { sqlite } from '../dialects/sqlite/index.js';
import type { Cell, Driver } from './driver.js';

/** An object's `ctx.storage`. */
interface Client {
  readonly sql: { exec(sql: string, ...values: unknown[]): { raw(): Iterable<Cell[]> } };
  transactionSync(work: () => unknown): unknown;
}

/** Cloudflare's Durable Objects forbid BEGIN, temporary tables and most pragmas, and return no bigints, so they have no session. */
export const durableObject: Driver<Client> = {
  name: 'Durable Objects',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.transactionSync === 'function',
  carries: (kind) => kind === 'bytes',
  read: (client, sql, values) => Promise.resolve([...client.sql.exec(sql, ...values).raw()]),
};
