import { postgres } from '../dialects/postgres/index.js';
import type { Driver } from './driver.js';

interface Client {
  unsafe(sql: string, values: readonly string[]): Promise<Record<string, string | null>[]>;
  /** A pool has it, and a transaction does not. */
  reserve?(): Promise<Client>;
  release?(): void;
}

export const postgresJs: Driver<Client> = {
  name: 'postgres.js',
  dialect: postgres,
  isClient: (candidate: Partial<Client>) => typeof candidate.unsafe === 'function',
  async withSession(given, work) {
    const reserved = await given.reserve?.();
    try {
      return await work({
        query: async (sql: string, values: readonly string[] = []) => (reserved ?? given).unsafe(sql, values),
      });
    } finally {
      reserved?.release?.();
    }
  },
};
