import type { Loan } from './connection.js';
import { driverOfDrizzle, driverOfTypeorm } from './index.js';

// Neither ORM is loaded here, so that the whole-database helpers can be given their objects as they are.

interface Runner {
  connect(): Promise<unknown>;
  release(): Promise<unknown>;
}

export interface TypeormSource {
  readonly options: { readonly type: string };
  createQueryRunner(mode: 'master'): Runner;
}

export interface DrizzleDb {
  readonly session: { readonly client?: unknown };
}

const DRIZZLE_CLASS = Symbol.for('drizzle:entityKind');

/** The connection of `given`, or else one that is taken from the pool. */
export async function loanOfTypeorm(dataSource: TypeormSource, given?: Runner): Promise<Loan> {
  const runner = given ?? dataSource.createQueryRunner('master');
  return {
    driver: driverOfTypeorm(dataSource.options.type),
    client: await runner.connect(),
    async giveBack() {
      // From a remembered definition, the runner's next change would rebuild a SQLite table as it was.
      Object.assign(runner, { loadedTables: [] });
      if (!given) await runner.release();
    },
  };
}

export function loanOfDrizzle({ session }: DrizzleDb): Loan {
  const sessionClass = (session.constructor as { [DRIZZLE_CLASS]?: string })[DRIZZLE_CLASS];
  return { driver: driverOfDrizzle(sessionClass), client: session.client };
}
