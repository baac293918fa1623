import { sql, type SQL } from 'drizzle-orm';
import { unlessRefused } from '../../core/refusals.js';
import { isParsedByDriver, type ColumnCodec } from '../../dialects/column-codec.js';
import { quoteText } from '../../dialects/quoting.js';
import { isSameStored } from '../../dialects/same-stored.js';
import { isVersion1, type Flavor } from '../chunks.js';

type Plain = string | number | boolean;

/**
 * The default of an adopted column, as its plain column showed it to drizzle-kit. Kit takes `'0'` in place of `0` for a
 * change, and on SQLite then rebuilds the table. It is `undefined` where the usual literal is the same, or the only safe one.
 */
export function plainDefault(codec: ColumnCodec, model: unknown, flavor: Flavor): SQL | undefined {
  const written = codec.write(model);
  if (codec.item) return undefined;
  if (isParsedByDriver(codec)) return sql.raw(`${quoteText(String(written))}::${codec.handler.columnType.name}`);
  const value = plainValueOf(codec, model, flavor);
  if (value === undefined || !unlessRefused(() => isSameStored(codec, value, written), false)) return undefined;
  if (typeof value === 'string') return sql.raw(quoteText(value));
  // Kit 0.31 keeps what `toQuery` gives, where a plain column has no text. The bare value would be inserted as a model.
  return Object.assign(sql.raw(String(value)), !isVersion1 && { toQuery: () => ({ sql: value, params: [] }) });
}

/** What the plain column of this type takes for the model. A `numeric` takes text or a number, as its mode says. */
function plainValueOf({ converter, handler }: ColumnCodec, model: unknown, flavor: Flavor): Plain | undefined {
  const type = handler.columnType.name;
  const stored = converter.encode(model);
  if (typeof stored === 'boolean') return /bool|int/.test(type) ? stored : undefined;
  if (typeof model === 'string' && /^(?:numeric|decimal|time\b)/.test(type)) return model;
  const isNumeric = typeof model === 'number' && /^(?:numeric|decimal)/.test(type);
  const number =
    isNumeric || /^(?:(?:small|big)?int(?:eger)?|real|double precision)$/.test(type) ? Number(stored) : NaN;
  if (!(Math.abs(number) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return isNumeric && isVersion1 && flavor.newKitQuotesNumerics ? String(number) : number;
}
