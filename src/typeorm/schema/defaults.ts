import type { ColumnCodec } from '../../dialects/column-codec.js';
import { parseJsonColumn } from '../../dialects/postgres/json.js';
import { codecOf, conversionOf, type Column, type Conversion, type Entity } from '../conversion.js';

// TypeORM removes this from a Postgres default before comparing it, also from inside its quotes.
const CAST = /::[\w\s.[\]\-"]+/g;

/** Turns a default that is a model value into SQL. */
export function applyModelDefault(column: Column, codec: ColumnCodec): Conversion['modelDefault'] {
  const model: unknown = column.default;
  if (model == null || typeof model === 'function') return undefined;
  const literal = codec.literal(model);
  column.default = () => literal;
  return { model, literal };
}

/**
 * The stored default, for a row that leaves the column out where an INSERT cannot say DEFAULT. TypeORM would paste it into
 * the SQL, in which it then replaces whatever looks like a property or a parameter.
 */
export function defaultToBind(column: Column, row: Entity = {}): unknown {
  const conversion = conversionOf(column);
  if (!conversion?.modelDefault || conversion.codec.dialect.hasDefaultKeyword) return undefined;
  return column.getEntityValue(row) === undefined ? conversion.codec.write(conversion.modelDefault.model) : undefined;
}

/**
 * Whether the catalogue has the column's default, or `undefined` where TypeORM can tell. Postgres respells a default: it
 * may drop the quotes, and it prints a time in the session's zone.
 */
export function isSameDefault(column: Column, existing: unknown): boolean | undefined {
  const [codec, literal] = [codecOf(column), conversionOf(column)?.modelDefault?.literal];
  if (!codec?.dialect.respellsDefaults || literal === undefined) return undefined;
  if (typeof existing !== 'string') return false;
  if (existing === literal.replace(CAST, '')) return true;
  const { kind } = codec.converter.storage;
  if (kind === 'text') return false;
  const text = existing.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'");
  const isParsedByDriver = !codec.item && codec.handler.columnType.name.startsWith('json');
  try {
    return codec.literal(codec.read(isParsedByDriver ? parseJsonColumn(text) : text)) === literal;
  } catch {
    return false; // what the converter cannot read is not its default
  }
}
