import { sql, type SQL } from 'drizzle-orm';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { parseArray } from '../../dialects/postgres/arrays.js';
import { quoteText } from '../../dialects/quoting.js';
import { isVersion1, type Flavor } from '../chunks.js';

const NUMBER_TYPES = ['integer', 'bigint', 'double precision'];

/** A default as drizzle-kit reads it back from the database, so that a second push finds no change. */
export function kitDefault(codec: ColumnCodec, model: unknown, { oldKitDefault }: Flavor): SQL | number | boolean {
  const literal = codec.literal(model);
  // Kit 1.0 reads a Postgres number back without its quotes.
  const isNumber = !codec.item && NUMBER_TYPES.includes(codec.handler.columnType.name);
  if (isVersion1) return sql.raw(isNumber ? literal.replaceAll("'", '') : literal);
  const spelled = oldKitDefault(literal, codec, model);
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
