import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { Storage } from '../../core/converter.js';
import { formatNumeral } from '../../core/formats/numeral.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import {
  binaryGrid,
  decimalGrid,
  integerGrid,
  isSureAsDouble,
  onGrid,
  shortestReal,
  type Grid,
} from '../number-grid.js';
import { precisionLost } from '../precision-lost.js';
import { COLUMN_AS_TEXT, fragment, type SqlFragment } from '../sql-fragment.js';
import { sentAsText } from './text.js';

export const INTEGER_BITS: Partial<Record<string, number>> = { smallint: 16, integer: 32, bigint: 64 };
export const NUMBER_TYPES = [...Object.keys(INTEGER_BITS), 'numeric', 'real', 'double precision'];

// Postgres would fail the query on a longer exponent.
const NUMERAL = "'^ *[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]{1,3})? *$'";

/** Any kind of number in any type of number column. */
export function numberHandler(columnType: ColumnType, storage: Storage): TypeHandler {
  const { kind, precision = Infinity } = storage;
  const isBinary = columnType.name === 'real' || columnType.name === 'double precision';
  const isText = kind === 'int64' || kind === 'decimal';
  const addsAsDecimal = isBinary && kind === 'decimal';
  const grid = gridOf(columnType, storage);
  const fitting = grid && onGrid(columnType, grid, formatNumeral, isBinary && isText ? isSureAsDouble : undefined);
  // Bun sends a number as a double, of which Postgres keeps 15 digits in a numeric.
  const isSpelled = isText || columnType.name === 'numeric';
  const toDriver = fitting?.toDriver ?? (isSpelled ? String : (stored: unknown) => stored as number);
  const checkUnrounded = (raw: unknown): unknown => {
    if (
      typeof raw !== 'number' ||
      (kind === 'int64' ? Number.isSafeInteger(raw) : isBinary || precision <= DOUBLE_DIGITS)
    )
      return raw;
    throw precisionLost(raw, kind === 'int64' ? 'a 64-bit integer as text' : 'a wide decimal as text');
  };
  return {
    ...sentAsText(columnType, (stored) => String(toDriver(stored))),
    ...fitting,
    toDriver,
    // A filter may bind a bound that it has calculated, which JSON could not hold.
    asText: kind === 'int64' ? { kind, spell: String, parse: (digits) => digits } : undefined,
    fromDriver: columnType.name === 'real' ? readReal : isText ? checkUnrounded : undefined,
    insideJson: isText ? COLUMN_AS_TEXT : undefined,
    add:
      isBinary && grid
        ? undefined
        : (column, amount) => `${addsAsDecimal ? `CAST(${column} AS NUMERIC)` : column} + ${amount}`,
    sum: addsAsDecimal
      ? (column, distinct) => fragment`sum(${distinct}CAST(CAST(${column} AS TEXT) AS NUMERIC))`
      : undefined,
  };
}

/** What the column can hold, if that is less than the converter writes. */
function gridOf({ name, precision, scale = 0 }: ColumnType, storage: Storage): Grid | undefined {
  const { kind, precision: digits = Infinity, scale: decimals = Infinity } = storage;
  const bits = INTEGER_BITS[name];
  if (bits)
    return kind === 'float' || kind === 'decimal' || bits < (kind === 'int' ? 32 : 64) ? integerGrid(bits) : undefined;
  if (name === 'real') return binaryGrid(32);
  if (name !== 'numeric')
    return kind === 'int64' || (kind === 'decimal' && digits > DOUBLE_DIGITS) ? binaryGrid(64) : undefined;
  return precision === undefined || (scale >= decimals && precision - scale >= digits - decimals)
    ? undefined
    : decimalGrid(precision, scale);
}

/** A driver that reads binary gives the double that equals the `real`, as 0.10000000149011612 for 0.1. */
function readReal(raw: unknown): unknown {
  const value = typeof raw === 'string' ? Number(raw) : raw;
  return typeof value === 'number' && Number.isFinite(value) ? shortestReal(value) : raw;
}

export function boolHandler(columnType: ColumnType): TypeHandler<boolean> {
  if (columnType.name === 'boolean')
    return { columnType, queryable: 'order', toDriver: (stored) => stored, literal: String };
  return sentAsText(columnType, (stored) => (stored ? '1' : '0'));
}

export function isNumeral(text: SqlFragment): SqlFragment {
  return fragment`${text} ~ ${[NUMERAL]}`;
}

/** Text as a number of this type, and as NaN if it is none. */
export function asNumber(text: SqlFragment, type: 'NUMERIC' | 'DOUBLE PRECISION'): SqlFragment {
  return fragment`CAST(CASE WHEN NOT ${isNumeral(text)} THEN 'NaN' ELSE ${text} END AS ${[type]})`;
}

export function unlessNaN(value: SqlFragment): SqlFragment {
  return fragment`NULLIF(${value}, 'NaN')`;
}

/** Decimals in a text column, where 1.5 may also be spelled 1.50. */
export function numeralsAsText(asText: TypeHandler): TypeHandler {
  return {
    ...asText,
    queryable: 'order',
    comparable: (text) => unlessNaN(asNumber(fragment`CAST(${text} AS TEXT)`, 'NUMERIC')),
  };
}
