import type { Converter, Given } from '../core/converter.js';
import { checkConverter } from '../core/traits.js';
import { checkOptions, WRITE_OPTIONS, type Counts, type WriteOptions } from './options.js';
import { convertPostgres } from './postgres/convert.js';
import { withSession, type Db } from './session.js';
import { convertSqlite } from './sqlite/convert.js';

export interface ConvertOptions<Model = unknown> extends WriteOptions {
  readonly from: Converter<Model>;
  readonly to: Converter<Given<Model>>;
  /** Keeps the column's type, for an entity that declares one. By default `to` picks it. */
  readonly keepType?: boolean | undefined;
}

/**
 * Changes a column's values, type and default from one converter's to another's, all or nothing. It locks the table.
 * Swap `from` and `to` to undo it.
 *
 * @example
 * const [from, to] = [c.enumAsInt(OrderStatus), c.enumAsString(OrderStatus)];
 * await convertColumn(connectionOf(queryRunner), { table: 'orders', column: 'status', from, to });
 */
export async function convertColumn<Model>(db: Db, options: ConvertOptions<Model>): Promise<Counts> {
  checkOptions(options, [...WRITE_OPTIONS, 'from', 'to', 'keepType']);
  checkConverter(options.from);
  checkConverter(options.to);
  return withSession(db, async (session) =>
    session.dialect === 'postgres' ? convertPostgres(session, options) : convertSqlite(session, options),
  );
}
