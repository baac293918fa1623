import { postgres } from '../dialects/postgres/index.js';
import type { Driver } from './driver.js';

interface Client {
  readonly options?: { readonly adapter?: string };
  unsafe(sql: string, values: readonly string[]): Promise<Record<string, string | null>[]>;
  reserve(): Promise<Client>;
  /** A reserved connection has it. */
  release?(): void;
  /** A transaction has it. */
  readonly savepoint?: unknown;
  close(): Promise<void>;
}

/** Bun's own Postgres client. The same class also talks to other databases. */
export const bunSql: Driver<Client> = {
  name: 'Bun SQL',
  dialect: postgres,
  isClient: (candidate: Partial<Client>) =>
    'beginDistributed' in candidate && !/sql(?:ite)?$|maria/.test(candidate.options?.adapter ?? ''),
  carries: (kind) => ['int', 'float', 'bool', 'uuid', 'bytes'].includes(kind),
  async withSession(given, work) {
    // On a transaction, `reserve` would give another connection.
    const reserved = (given.savepoint ?? 'release' in given) ? undefined : await given.reserve();
    const client = reserved ?? given;
    try {
      return await work({
        query: async (sql: string, values: readonly string[] = []) => client.unsafe(sql, values),
        discard: () => void reserved?.close().catch(() => undefined),
      });
    } finally {
      reserved?.release?.();
    }
  },
};
