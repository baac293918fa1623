import type { Loan } from './connection.js';
import type { Driver } from './driver.js';
import { postgresThroughDrizzle, sqliteThroughDrizzle } from './drizzle-session.js';
import { driverOfDrizzle, driverOfTypeorm } from './index.js';

// Neither ORM is loaded here, so that the whole-database helpers can be given their objects as they are.

interface Runner {
  connect(): Promise<unknown>;
  release(): Promise<unknown>;
  query(sql: string): Promise<unknown>;
  /** Only sql.js has it, and saves the database if it is set. */
  isDirty?: boolean;
}

export interface TypeormSource {
  readonly options: { readonly type: string };
  readonly entityMetadatas: readonly {
    readonly tableName: string;
    readonly columns: readonly { readonly databaseName: string; readonly enum?: unknown }[];
  }[];
  createQueryRunner(mode: 'master'): Runner;
}

export interface DrizzleDb {
  readonly session: { readonly client?: unknown; readonly dialect?: object };
}

const DRIZZLE_CLASS = Symbol.for('drizzle:entityKind');

// By how the name of the db's dialect class begins.
const THROUGH_DRIZZLE: Partial<Record<string, (name: string) => Driver>> = {
  Pg: postgresThroughDrizzle,
  SQLite: sqliteThroughDrizzle,
};

/** The connection of `given`, or else one that is taken from the pool. */
export async function loanOfTypeorm(dataSource: TypeormSource, given?: Runner): Promise<Loan> {
  const runner = given ?? dataSource.createQueryRunner('master');
  const writesSoFar = async (): Promise<string | false> =>
    runner.isDirty !== undefined && JSON.stringify(await runner.query('SELECT total_changes()'));
  const before = await writesSoFar();
  return {
    driver: driverOfTypeorm(dataSource.options.type),
    client: await runner.connect(),
    declaresEnum: (table, column) =>
      dataSource.entityMetadatas.some(
        ({ tableName, columns }) =>
          tableName === table && columns.some((each) => each.databaseName === column && each.enum),
      ),
    async giveBack() {
      // From a remembered definition, the runner's next change would rebuild a SQLite table as it was.
      Object.assign(runner, { loadedTables: [] });
      if (before !== (await writesSoFar())) runner.isDirty = true;
      if (!given) await runner.release();
    },
  };
}

export function loanOfDrizzle({ session }: DrizzleDb): Loan {
  const known = driverOfDrizzle(classOf(session), session.client);
  if (known?.withSession) return { driver: known, client: session.client };
  const through = /^(?:Pg|SQLite)/.exec(classOf(session.dialect) ?? '')?.[0];
  const name = known?.name ?? classOf(session) ?? 'an unknown driver';
  return { driver: through === undefined ? undefined : THROUGH_DRIZZLE[through]?.(name), client: session };
}

function classOf(instance: object | undefined): string | undefined {
  return (instance?.constructor as { [DRIZZLE_CLASS]?: string } | undefined)?.[DRIZZLE_CLASS];
}
