import { postgres } from '../dialects/postgres/index.js';
import type { Driver, PostgresSession } from './driver.js';

interface Client {
  unsafe(sql: string, values: readonly string[]): Promise<Record<string, string | null>[]>;
  /** A pool has it, and a transaction does not. */
  begin?(work: (transaction: Client) => Promise<unknown>): Promise<unknown>;
}

export const postgresJs: Driver<Client> = {
  name: 'postgres.js',
  dialect: postgres,
  // It may drop a leading byte-order mark.
  carries: (kind) => kind !== 'text',
  // Bun's client has its interface, also for other databases.
  isClient: (candidate: Partial<Client>) =>
    typeof candidate.unsafe === 'function' && !('beginDistributed' in candidate),
  withSession: (client, work) => work(sessionOf(client)),
};

/** It reserves no connection, because a statement on a reserved one that has been cut ends the process. */
function sessionOf(given: Client): PostgresSession {
  let client = given;

  async function transaction<Result>(work: () => Promise<Result>): Promise<Result> {
    let working: Promise<Result> | undefined;
    let isCut = false;
    try {
      await given.begin?.(async (own) => {
        client = own;
        const [outcome] = await Promise.allSettled([(working = work())]);
        // The driver would send its COMMIT or ROLLBACK to the closed socket.
        if (isCut) await new Promise(() => undefined);
        if (outcome.status === 'rejected') throw outcome.reason;
      });
      return await (working as Promise<Result>);
    } catch (error) {
      // When the connection is cut, `begin` rejects while the work is still going on.
      isCut = true;
      client = { unsafe: () => Promise.reject(error as Error) };
      await working;
      throw error;
    } finally {
      client = given;
    }
  }

  return {
    query: async (sql, values = []) => client.unsafe(sql, values),
    transaction: given.begin && transaction,
  };
}
