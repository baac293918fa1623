import { postgres } from '../dialects/postgres/index.js';
import type { Driver } from './driver.js';

interface Client {
  query(sql: string, values: readonly string[]): Promise<{ rows: Record<string, string | null>[] }>;
  /** It holds back the application's statements, which would otherwise land inside. A transaction does not have it. */
  transaction?<Result>(work: (transaction: Client) => Promise<Result>): Promise<Result>;
}

/** Postgres inside the process, with a single connection. */
export const pglite: Driver<Client> = {
  name: 'PGlite',
  dialect: postgres,
  // It drops a leading byte-order mark.
  carries: (kind) => kind !== 'text',
  isClient: (candidate) => 'execProtocol' in candidate,
  withSession(given, work) {
    let client = given;
    const begin = given.transaction?.bind(given);
    return work({
      query: async (sql: string, values: readonly string[] = []) => (await client.query(sql, values)).rows,
      transaction: begin && ((inside) => begin((own) => ((client = own), inside())).finally(() => (client = given))),
    });
  },
};
