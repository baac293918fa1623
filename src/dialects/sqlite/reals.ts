import { COLUMN, fragment, type SqlFragment } from '../sql-fragment.js';

// Many versions of SQLite miss the last bit when they print a REAL, whatever the format, but scaling by a power of two is
// exact. So a REAL goes into JSON as three integers, which stand for whole + digits × 2^power.

const REAL: SqlFragment = [COLUMN];

// 62 bits hold the fraction of any number in this range.
const IS_ORDINARY = fragment`abs(${REAL}) BETWEEN 0.001 AND 1e18 OR ${REAL} = 0`;
const SPLIT = fragment`CAST(${REAL} AS INTEGER) || ' ' || CAST((${REAL} - CAST(${REAL} AS INTEGER)) * (1 << 62) AS INTEGER) || ' -62'`;

// Any other is scaled step by step, until it is whole and fits an INTEGER. An infinity gives NULL.
const STEP =
  'SELECT DIGITS * iif(abs(DIGITS) > 1e18, 1.0 / 64, 64), POWER + iif(abs(DIGITS) > 1e18, 6, -6) FROM SCALED';
const SCALED = [
  ...fragment`(WITH RECURSIVE SCALED(DIGITS, POWER) AS (SELECT ${REAL}, 0 UNION ALL ${[STEP]}`,
  ' WHERE DIGITS <> CAST(DIGITS AS INTEGER) AND abs(DIGITS) < 9e999)',
  " SELECT '0 ' || CAST(DIGITS AS INTEGER) || ' ' || POWER FROM SCALED WHERE DIGITS = CAST(DIGITS AS INTEGER))",
];

export const REAL_IN_JSON = fragment`CASE typeof(${REAL}) WHEN 'real' THEN char(1) || iif(${IS_ORDINARY}, ${SPLIT}, coalesce(${SCALED}, '')) ELSE ${REAL} END`;

export function isSplitReal(raw: unknown): raw is `\u0001${string}` {
  return typeof raw === 'string' && raw.startsWith('\u0001');
}

export function realOf(text: string): number {
  const [, whole = NaN, digits = 0, power = 0] = /^(-?\d+) (-?\d+) (-?\d{1,4})$/.exec(text.slice(1))?.map(Number) ?? [];
  // In two steps, as the whole power of two may be beyond a double.
  const half = Number(1n << BigInt(Math.abs(power) >> 1));
  return whole + (power < 0 ? digits / half / half : digits * half * half);
}
