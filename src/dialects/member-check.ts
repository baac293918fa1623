import type { EnumConverter } from '../core/converter.js';
import { traitsOf } from '../core/traits.js';
import { columnError, type ColumnCodec } from './column-codec.js';
import { quoteIdentifier } from './quoting.js';
import { COLUMN, type SqlFragment } from './sql-fragment.js';

/** A CHECK that keeps a column to its converter's members. */
export interface MemberCheck {
  readonly name: string;
  /** It binds no value. */
  readonly condition: SqlFragment;
}

// Postgres cuts a name at 63 bytes, and the prefix and hash take 12.
const MAX_LABEL_LENGTH = 51;

/** Every stored value that the converter declares. Aliases count, since rows may still hold them. */
export function storedMembers(codec: ColumnCodec): unknown[] {
  const { converter } = codec;
  const { values } = converter as Partial<EnumConverter<unknown>>;
  if (!values) {
    const problem =
      'Found a converter with no list of values, expected an enum or boolean one for a CHECK or enum type.';
    throw columnError(codec, 'INVALID_DEFINITION', problem);
  }
  const { otherSpellings } = traitsOf(converter);
  return values.flatMap((model) => [converter.encode(model), ...(otherSpellings?.(model) ?? [])]);
}

/** The ORMs compare checks by name, so the name holds a hash of what the check allows. */
export function memberCheck(codec: ColumnCodec, table: string, column: string): MemberCheck {
  const literals = storedMembers(codec).map((stored) => codec.handler.literal(stored));
  const label = `${table}_${column}`.replace(/\W/g, '_').slice(0, MAX_LABEL_LENGTH);
  const name = `ck_${label}_${hash(JSON.stringify([table, column, [...literals].sort()]))}`;
  const list = literals.map((literal) => (codec.dialect.name === 'sqlite' ? onOneLine(literal) : literal)).join(', ');
  const condition: SqlFragment = codec.item
    ? ['array_remove(', COLUMN, `, NULL)::text[] <@ ARRAY[${list}]::text[]`]
    : [COLUMN, ` IN (${list})`];
  return { name, condition };
}

export function checkExpression({ condition }: MemberCheck, column: string): string {
  return condition.map((part) => (typeof part === 'string' ? part : quoteIdentifier(column))).join('');
}

/** The ORMs find a SQLite check in the table's SQL by a pattern, which ends at a line break or at `),`. */
function onOneLine(literal: string): string {
  return literal
    .replaceAll('),', ")' || ',")
    .replace(/[\n\r\u2028\u2029]/g, (lineBreak) => `' || char(${lineBreak.charCodeAt(0)}) || '`);
}

/** 32-bit FNV-1a. It is part of the names in users' schemas, so it can never change. */
function hash(text: string): string {
  let state = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) state = Math.imul(state ^ text.charCodeAt(index), 0x01000193);
  return (state >>> 0).toString(16).padStart(8, '0');
}
