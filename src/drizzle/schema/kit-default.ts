import { sql, type SQL } from 'drizzle-orm';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { parseArray } from '../../dialects/postgres/arrays.js';
import { quoteText } from '../../dialects/quoting.js';
import { isVersion1, type Flavor } from '../chunks.js';
import { plainDefault } from './plain-default.js';

const NUMBER_TYPES = ['integer', 'bigint', 'double precision'];

/**
 * A default in which drizzle-kit finds no change: as an adopted column had it, or else as kit reads it back from the
 * database on a second push.
 */
export function kitDefault(
  codec: ColumnCodec,
  model: unknown,
  flavor: Flavor,
  isAdopted: boolean,
): SQL | number | boolean {
  const literal = codec.literal(model);
  const plain = isAdopted ? plainDefault(codec, model, flavor) : undefined;
  // Kit takes what `toQuery` gives, and an insert prints the chunks.
  if (plain !== undefined) return Object.assign(sql.raw(literal), { toQuery: () => ({ sql: plain, params: [] }) });
  // Kit 1.0 reads a Postgres number back without its quotes.
  const isNumber = !codec.item && NUMBER_TYPES.includes(codec.handler.columnType.name);
  if (isVersion1) return sql.raw(isNumber ? literal.replaceAll("'", '') : literal);
  const spelled = flavor.oldKitDefault(literal, codec, model);
  return typeof spelled === 'string' ? sql.raw(spelled) : spelled;
}

/** Kit 0.31 reads a bare number back as a number, which never equals SQL, and puts any expression in parentheses. */
export function forSqlite(literal: string): string {
  if (literal.startsWith('X')) return `(${literal})`;
  return literal.startsWith("'") ? literal : quoteText(literal);
}

export function forPostgres(literal: string, codec: ColumnCodec, model: unknown): string | number | boolean {
  const type = codec.handler.columnType.name;
  const value = codec.write(model);
  if (codec.item) return type === 'jsonb' ? literal : withQuotedItems(String(value), type);
  if (type === 'jsonb') return `'${JSON.stringify(JSON.parse(literal.slice(1, -1)))}'::jsonb`;
  const isPrintedBare = type === 'boolean' || (type === 'integer' && Number(value) >= 0);
  return isPrintedBare ? (value as number | boolean) : literal;
}

function withQuotedItems(array: string, type: string): string {
  const items = parseArray(array).map((item) => {
    if (item === null || NUMBER_TYPES.includes(type)) return item ?? 'NULL';
    return type === 'boolean' ? String(item === 't') : `"${item.replace(/["\\]/g, '\\$&')}"`;
  });
  return quoteText(`{${items.join()}}`);
}
