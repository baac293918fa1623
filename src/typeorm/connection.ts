import type { DataSource, QueryRunner } from 'typeorm';
import { lending, type Connection } from '../drivers/connection.js';
import { loanOfTypeorm } from '../drivers/orm-loans.js';
import { driverOf } from './with-converters.js';

/**
 * The connection for a migration helper. A query runner's includes its transaction.
 *
 * @example
 * await convertColumn(connectionOf(queryRunner), { table: 'orders', column: 'status', from, to });
 */
export function connectionOf(source: QueryRunner | DataSource): Connection {
  const runner =
    typeof (source as Partial<QueryRunner> | undefined)?.release === 'function' ? (source as QueryRunner) : undefined;
  const dataSource = runner?.manager.connection ?? (source as DataSource);
  driverOf(dataSource); // refuses another database now, and not at first use
  return lending('typeorm', () => loanOfTypeorm(dataSource, runner));
}
