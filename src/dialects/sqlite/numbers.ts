import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { Storage } from '../../core/converter.js';
import { formatNumeral, wholeDigits, type Numeral } from '../../core/formats/numeral.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { binaryGrid, integerGrid, isSureAsDouble, onGrid } from '../number-grid.js';
import { precisionLost } from '../precision-lost.js';
import { COLUMN, COLUMN_AS_TEXT, fragment, type SqlFragment } from '../sql-fragment.js';
import { affinityOf } from './affinity.js';
import { isSplitReal, REAL_IN_JSON, realOf } from './reals.js';

/** SQLite has no RAISE outside triggers, but this expression fails with "integer overflow". */
const FAIL = 'abs(-9223372036854775808)';

// A driver or JSON would round one above 2^53.
const INTEGER_AS_TEXT = fragment`iif(typeof(${[COLUMN]}) = 'integer', ${COLUMN_AS_TEXT}, ${[COLUMN]})`;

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
    fromDriver: (raw) => (isSplitReal(raw) ? realOf(raw) : kind === 'float' ? wholeDouble(raw) : narrowed(raw)),
    insideJson: kind === 'float' ? REAL_IN_JSON : undefined,
    // Digits alone would be read as a 64-bit integer, which a double of 2^53 or more need not equal.
    literal: (stored) => (Math.abs(stored) > Number.MAX_SAFE_INTEGER ? stored.toExponential() : String(stored)),
    add: (column, amount) => checked(`${column} + ${amount}`, (sum) => `${sum} NOT BETWEEN ${min} AND ${max}`),
  };
}

/** A column of numeric affinity keeps a whole double as an integer, with more digits than JavaScript prints. */
function wholeDouble(raw: unknown): unknown {
  if (typeof raw !== 'string' && typeof raw !== 'bigint') return raw;
  return /^-?\d{1,19}$/.test(String(raw)) && BigInt(Number(raw)) === BigInt(raw) ? Number(raw) : raw;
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

/** In a column that turns a numeral into a number. */
export function decimalHandler(columnType: ColumnType, storage: Storage): TypeHandler<string> {
  const { precision = Infinity, scale = Infinity } = storage;
  const wholeDigits = Math.min(precision, DOUBLE_DIGITS) - scale;
  const narrow: TypeHandler<string> = {
    columnType,
    queryable: 'order',
    toDriver: Number,
    literal: String,
    add:
      wholeDigits < 0
        ? undefined
        : (column, amount) =>
            checked(
              `round(${column} + ${amount}, ${scale})`,
              (sum) => `max(abs(${column}), abs(${sum})) >= 1e${wholeDigits}`,
            ),
    sum: wholeDigits < 0 ? undefined : (column, distinct) => exactSum(column, distinct, [String(scale)]),
  };
  return isWide(storage) ? { ...narrow, ...asDoubles(columnType) } : narrow;
}

export function isWide({ kind, precision = Infinity }: Storage): boolean {
  return kind === 'decimal' && precision > DOUBLE_DIGITS;
}

/** For numbers that are wider than a double. Any affinity but REAL also keeps a 64-bit integer, which it makes of text. */
export function asDoubles(columnType: ColumnType): Omit<TypeHandler, 'columnType' | 'queryable'> {
  const [doubles, integers] = [binaryGrid(64), integerGrid(64)];
  const isInteger = (numeral: Numeral): boolean =>
    affinityOf(columnType) !== 'real' && wholeDigits(numeral) > DOUBLE_DIGITS && integers(numeral, 'down') === numeral;
  const { toDriver, nearest } = onGrid(
    columnType,
    (numeral, direction) => (isInteger(numeral) ? numeral : doubles(numeral, direction)),
    (numeral) => (isInteger(numeral) ? formatNumeral(numeral) : Number(formatNumeral(numeral))),
    (numeral) => isInteger(numeral) || isSureAsDouble(numeral),
  );
  return {
    toDriver,
    nearest,
    literal: (stored) => String(toDriver(stored)),
    operand: (value) => fragment`CAST(${value} AS NUMERIC)`,
    asText: undefined,
    insideJson: INTEGER_AS_TEXT,
    unparsed: INTEGER_AS_TEXT,
  };
}

/** Adds whole minor units. It fails on a value with more decimals, and on a sum that a double would round. */
function exactSum(column: SqlFragment, distinct: SqlFragment, scale: SqlFragment): SqlFragment {
  const units = fragment`sum(${distinct}CAST(round(${column} * 1e${scale}) AS INTEGER))`;
  const isOdd = fragment`max(typeof(${column}) = 'text' OR abs(${column} - round(${column}, ${scale})) * 1e${scale} > 1e-6)`;
  return fragment`CASE WHEN ${isOdd} OR abs(${units}) >= 1e${[String(DOUBLE_DIGITS)]} THEN ${[FAIL]} ELSE ${units} / 1e${scale} END`;
}

/** Numbers in a text column, where 1.5 may also be spelled 1.50. */
export function numeralsAsText(asText: TypeHandler, storage: Storage): TypeHandler {
  const { kind, scale = Infinity, isNumber } = storage;
  // Arithmetic on the text gives a double, which is of use only if it reaches the last decimal.
  const fromDriver = (raw: unknown): unknown => {
    if (kind !== 'decimal' || typeof raw !== 'number' || Math.abs(raw) < 10 ** (DOUBLE_DIGITS - scale)) return raw;
    const advice = 'Keep wide decimals in a text column, and calculate in the application.';
    throw refusal('PRECISION_LOSS', raw, 'text, since SQLite rounds a number of this size', advice);
  };
  if (!isWide(storage) || isNumber) {
    const comparable = (text: SqlFragment): SqlFragment =>
      fragment`CASE WHEN ${isNumeral(text)} THEN CAST(${text} AS REAL) END`;
    return { ...asText, fromDriver, queryable: 'order', comparable };
  }
  const withoutZeros = (text: SqlFragment): SqlFragment =>
    fragment`CASE WHEN instr(${text}, '.') THEN rtrim(rtrim(${text}, '0'), '.') ELSE ${text} END`;
  return { ...asText, fromDriver, comparable: scale === 0 ? undefined : withoutZeros };
}

/** A comparison with a cast turns text into a number if all of it is one. */
export function isNumeral(value: SqlFragment): SqlFragment {
  return fragment`${value} = CAST(${value} AS NUMERIC)`;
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
