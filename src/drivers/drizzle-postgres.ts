import { postgres } from '../dialects/postgres/index.js';
import type { Driver } from './driver.js';

interface Connection {
  query(
    sql: string,
    values: readonly string[],
    options: object,
  ): PromiseLike<{ rows: Record<string, string | null>[] }>;
  end(): Promise<void>;
}

interface Pool extends Connection {
  acquire(): Promise<Connection>;
  release(connection: Connection): void;
}

const isBranded = (candidate: object, name: string): boolean => Symbol.for(`@drizzle/postgres:${name}`) in candidate;

/** The client that comes with Drizzle 1.0. */
export const drizzlePostgres: Driver<Connection | Pool> = {
  name: 'drizzle-orm/postgres',
  dialect: postgres,
  isClient: (candidate) => isBranded(candidate, 'Pool') || isBranded(candidate, 'Connection'),
  async withSession(given, work) {
    const pool = isBranded(given, 'Pool') ? (given as Pool) : undefined;
    const client = (await pool?.acquire()) ?? given;
    try {
      return await work({
        query: async (sql: string, values: readonly string[] = []) =>
          (await client.query(sql, values, { mode: 'object' })).rows,
        discard: () => void client.end().catch(() => undefined),
      });
    } finally {
      pool?.release(client);
    }
  },
};
