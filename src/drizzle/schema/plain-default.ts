import { sameJson } from '../../core/documents/json-value.js';
import { unlessRefused } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { isParsedByDriver, type ColumnCodec } from '../../dialects/column-codec.js';
import { readAsStored } from '../../dialects/given-values.js';
import { quoteText } from '../../dialects/quoting.js';
import { isVersion1, type Flavor } from '../chunks.js';

type Plain = string | number | boolean;

/**
 * The default of an adopted column, as its plain column showed it to drizzle-kit. Kit takes `'0'` in place of `0` for a
 * change, and on SQLite then rebuilds the table. It is `undefined` where the usual literal is the same, or the only safe one.
 */
export function plainDefault(codec: ColumnCodec, model: unknown, flavor: Flavor): Plain | undefined {
  const { converter, handler, dialect, item } = codec;
  // Where an insert leaves the default to the database, another text would end up in the rows.
  const wouldRespell = dialect.hasDefaultKeyword && dialect.keepsText(handler.columnType);
  if (item || wouldRespell || traitsOf(converter).secrecy) return undefined;
  const value = plainValueOf(codec, model, flavor);
  const read = value === undefined ? undefined : readAsStored(codec, value);
  if (!read || !unlessRefused(() => codec.equals(read.model, model), false)) return undefined;
  const cast = isParsedByDriver(codec) ? `::${handler.columnType.name}` : '';
  if (typeof value === 'string') return quoteText(value) + cast;
  // Kit 0.31 keeps a number or a boolean as it is.
  return isVersion1 ? String(value) : value;
}

/** What the plain column of this type takes for the model. A `numeric` takes text or a number, as its mode says. */
function plainValueOf({ converter, handler, dialect }: ColumnCodec, model: unknown, flavor: Flavor): Plain | undefined {
  const [{ kind }, type] = [converter.storage, handler.columnType.name];
  const stored = converter.encode(model);
  // A converter may put the keys in another order.
  if (kind === 'json') return type === 'blob' ? undefined : JSON.stringify(sameJson(model, stored) ? model : stored);
  const isNumberType = /^(?:(?:small|big)?int(?:eger)?|real|double precision)$/.test(type);
  if (kind === 'bool' && (type === 'boolean' || (isNumberType && !dialect.hasSizedTypes))) return stored as boolean;
  if (typeof model === 'string' && !isNumberType && (kind === 'decimal' || kind === 'time')) return model;
  const isNumeric = typeof model === 'number' && /^(?:numeric|decimal)$/.test(type);
  const number = isNumeric || isNumberType ? Number(stored) : NaN;
  if (!(Math.abs(number) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return isNumeric && isVersion1 && flavor.newKitQuotesNumerics ? String(number) : number;
}
