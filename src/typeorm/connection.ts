import type { DataSource, QueryRunner } from 'typeorm';
import { lending, type Connection } from '../drivers/connection.js';
import { driverOf } from './with-converters.js';

/**
 * The connection for a migration helper. A query runner's includes its transaction.
 *
 * @example
 * await convertColumn(connectionOf(queryRunner), { table: 'orders', column: 'status', from, to });
 */
export function connectionOf(source: QueryRunner | DataSource): Connection {
  const isRunner = typeof (source as Partial<QueryRunner> | undefined)?.release === 'function';
  const driver = driverOf(isRunner ? (source as QueryRunner).manager.connection : (source as DataSource));
  return lending('typeorm', async () => {
    const runner = isRunner ? (source as QueryRunner) : (source as DataSource).createQueryRunner('master');
    return {
      driver,
      client: (await runner.connect()) as unknown,
      async giveBack() {
        // From a remembered definition, the runner's next change would rebuild a SQLite table as it was.
        Object.assign(runner, { loadedTables: [] });
        if (!isRunner) await runner.release();
      },
    };
  });
}
