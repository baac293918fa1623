import { postgres } from '../dialects/postgres/index.js';
import type { Driver } from './driver.js';

interface Client {
  query(sql: string, values: readonly string[]): Promise<{ rows: Record<string, string | null>[] }>;
}

/** Postgres inside the process, with a single connection. */
export const pglite: Driver<Client> = {
  name: 'PGlite',
  dialect: postgres,
  isClient: (candidate) => 'execProtocol' in candidate,
  withSession: (client, work) =>
    work({ query: async (sql: string, values: readonly string[] = []) => (await client.query(sql, values)).rows }),
};
