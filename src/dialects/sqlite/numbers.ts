import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { Storage } from '../../core/converter.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { precisionLost } from '../precision-lost.js';
import { COLUMN_AS_TEXT, fragment } from '../sql-fragment.js';
import { REAL_IN_JSON, realOf } from './reals.js';

/** SQLite has no RAISE outside triggers, but this expression fails with "integer overflow". */
const FAIL = 'abs(-9223372036854775808)';

const BOUNDS = {
  int: ['-2147483648', '2147483647'],
  safeInt: ['-9007199254740991', '9007199254740991'],
  float: ['-1.7976931348623157e308', '1.7976931348623157e308'],
} as const;

export function numberHandler(columnType: ColumnType, kind: keyof typeof BOUNDS): TypeHandler<number> {
  const [min, max] = BOUNDS[kind];
  return {
    columnType,
    queryable: 'order',
    toDriver: (stored) => stored,
    fromDriver: (raw) => (typeof raw === 'string' && raw.startsWith('\u0001') ? realOf(raw.slice(1)) : narrowed(raw)),
    insideJson: kind === 'float' ? REAL_IN_JSON : undefined,
    // Digits alone would be read as a 64-bit integer, which a double of 2^53 or more need not equal.
    literal: (stored) => (Math.abs(stored) > Number.MAX_SAFE_INTEGER ? stored.toExponential() : String(stored)),
    add: (column, amount) => checked(`${column} + ${amount}`, (sum) => `${sum} NOT BETWEEN ${min} AND ${max}`),
  };
}

export function int64Handler(columnType: ColumnType): TypeHandler<bigint> {
  return {
    columnType,
    queryable: 'order',
    toDriver: (stored) => stored,
    asText: { kind: 'int64', spell: String, parse: (digits) => fragment`CAST(${digits} AS INTEGER)` },
    fromDriver(raw) {
      if (Number.isInteger(raw) && !Number.isSafeInteger(raw)) throw precisionLost(raw, 'a 64-bit integer as a bigint');
      return raw;
    },
    literal: String,
    // Some drivers send a bigint as text, which only a column would take for a number.
    operand: (value) => fragment`CAST(${value} AS INTEGER)`,
    insideJson: COLUMN_AS_TEXT,
    // On overflow SQLite carries on in floating point.
    add: (column, amount) => checked(`${column} + ${amount}`, (sum) => `typeof(${sum}) = 'real'`),
  };
}

/** For decimals that a double holds exactly. */
export function decimalHandler(columnType: ColumnType, { precision = 0, scale = 0 }: Storage): TypeHandler<string> {
  return {
    columnType,
    queryable: 'order',
    toDriver: Number,
    literal: String,
    add: (column, amount) =>
      checked(`round(${column} + ${amount}, ${scale})`, (sum) => `abs(${sum}) >= 1e${precision - scale}`),
  };
}

/** Arithmetic on a wide decimal's text gives a double, which is of use only if it reaches the last decimal. */
export function wideDecimalHandler(asText: TypeHandler, { scale = 0 }: Storage): TypeHandler {
  return {
    ...asText,
    fromDriver(raw) {
      if (typeof raw !== 'number' || Math.abs(raw) < 10 ** (DOUBLE_DIGITS - scale)) return raw;
      const advice = 'Keep wide decimals in a text column, and calculate in the application.';
      throw refusal('PRECISION_LOSS', raw, 'text, since SQLite rounds a number of this size', advice);
    },
  };
}

export function boolHandler(columnType: ColumnType): TypeHandler<boolean> {
  return { columnType, queryable: 'order', toDriver: Number, literal: (stored) => (stored ? '1' : '0') };
}

/** A connection may return every integer as a bigint. */
export function narrowed(raw: unknown): unknown {
  return typeof raw === 'bigint' && Number.isSafeInteger(Number(raw)) ? Number(raw) : raw;
}

function checked(value: string, isInvalid: (value: string) => string): string {
  return `CASE WHEN ${isInvalid(value)} THEN ${FAIL} ELSE ${value} END`;
}
