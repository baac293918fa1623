import type { Column, SQL } from 'drizzle-orm';
import { refusal } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import { compared } from '../dialects/filters.js';
import { columnCodecOf, render } from './internals.js';

/**
 * Selects a `nullAs` column with its value in place of NULL. Drizzle never shows a NULL to a column, so the column itself
 * is typed, and read, as nullable.
 *
 * @example
 * const rows = await db.select({ id: products.id, tags: coalesced(products.tags) }).from(products);
 */
export function coalesced<Source extends Column>(column: Source): SQL<NonNullable<Source['_']['data']>> {
  const codec = columnCodecOf(column);
  if (!codec || codec.item || !traitsOf(codec.converter).readsNull) {
    throw refusal('INVALID_DEFINITION', column.name, 'a column whose converter uses nullAs()', 'Select it as it is.');
  }
  return render(compared(codec), column).mapWith(column) as SQL<NonNullable<Source['_']['data']>>;
}
