import type { QueryResult, QueryRunner } from 'typeorm';
import { standIn } from '../../core/derive.js';
import { extender, type Hooks } from '../../core/subclass.js';
import type { Driver, IsConverted } from '../../drivers/driver.js';
import { boundInOrder } from '../filters/parameters.js';
import { withNullAdvice } from '../saving/null-advice.js';
import type { State } from '../state.js';

interface Runner {
  query(sql: string, parameters?: unknown[], ...rest: unknown[]): Promise<unknown>;
  connect(): Promise<unknown>;
  /** The runner of sql.js takes its client from here, and is the only one with `isDirty`. */
  driver: { readonly databaseConnection?: unknown };
  isDirty?: boolean;
  /** Only better-sqlite3's runner has it. */
  getStmt(sql: string): Promise<unknown>;
}

export function runnerExtender(state: State): (runner: QueryRunner) => QueryRunner {
  const hooks: Hooks<Runner> = (Base) =>
    class extends Base {
      // Every statement passes here, raw SQL included.
      override query(sql: string, parameters?: unknown[], ...rest: unknown[]): Promise<unknown> {
        const values = boundInOrder(state, parameters);
        const isConverted = parameters && state.exactStatements.get(parameters);
        if (!isConverted) return withNullAdvice(super.query(sql, values, ...rest), state.seemingNullable);
        const running = super.query.call(exactRunner(this, state.driver, isConverted), sql, values, ...rest);
        return withNullAdvice(running, state.seemingNullable).then((result) => {
          const [first] = (result as Partial<QueryResult<object>> | undefined)?.records ?? [];
          if (first) state.exactRows.add(first);
          return result;
        });
      }
    };
  return extender(hooks, {
    lateFields: ['manager', 'databaseConnection', 'databaseConnectionPromise', 'releaseCallback'],
  }) as unknown as (runner: QueryRunner) => QueryRunner;
}

/** Acts as the runner for one statement. Listeners and loggers that are handed it get the real one's behaviour. */
function exactRunner(runner: Runner, driver: Driver, isConverted: IsConverted): Runner {
  const query: Runner['query'] = (...args) => runner.query(...args);
  const client = (given: unknown): unknown => driver.exactClient?.(given, isConverted);
  if (runner.isDirty !== undefined) {
    const databaseConnection = client(runner.driver.databaseConnection);
    return standIn(runner, { query, driver: standIn(runner.driver, { databaseConnection }) });
  }
  if (driver.exactClient) return standIn(runner, { query, connect: () => runner.connect().then(client) });
  const getStmt: Runner['getStmt'] = async (sql) =>
    driver.exactStatement?.(await runner.connect(), await runner.getStmt(sql), isConverted);
  return standIn(runner, { query, getStmt });
}
