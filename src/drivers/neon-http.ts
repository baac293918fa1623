import { postgres } from '../dialects/postgres/index.js';
import type { Cell, Driver } from './driver.js';
import { pg } from './pg.js';

/** What `neon()` returns. */
interface Client {
  query(sql: string, values: unknown[], options: object): Promise<{ rows: Cell[][] }>;
  transaction(queries: unknown[]): unknown;
}

/** Each statement is a request of its own, so there is no session. It parses results as `pg` does. */
export const neonHttp: Driver<Client> = {
  name: 'Neon over HTTP',
  dialect: postgres,
  isClient: (candidate) =>
    typeof candidate === 'function' && 'query' in candidate && 'transaction' in candidate && !('begin' in candidate),
  carries: (kind) => kind !== 'bytes' && !!pg.carries?.(kind),
  read: async (client, sql, values) =>
    (await client.query(sql, [...values], { arrayMode: true, fullResults: true })).rows,
};
