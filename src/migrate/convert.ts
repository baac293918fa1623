import { checkConverter } from '../core/traits.js';
import { isSecret } from './conversion.js';
import { checkOptions, locationOf, WRITE_OPTIONS, type ConvertOptions, type Counts } from './options.js';
import { withoutValues } from './server-errors.js';
import { withSession, type Db } from './session.js';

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
  try {
    return await withSession(db, (session, engine, loan) => engine.convert(session, options, loan));
  } catch (error) {
    throw isSecret(options) ? withoutValues(error, locationOf(options)) : error;
  }
}
