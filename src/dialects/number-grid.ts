import { DOUBLE_DIGITS } from '../core/base/decimal.js';
import { INT64_DIGITS } from '../core/base/integers.js';
import {
  beyond,
  compareNumerals,
  formatNumeral,
  parseNumeral,
  rounded,
  wholeDigits,
  type Numeral,
} from '../core/formats/numeral.js';
import { refusal } from '../core/refusals.js';
import type { Direction } from '../core/traits.js';
import { formatColumnType } from './column-type.js';
import type { ColumnType, TypeHandler } from './dialect.js';
import type { DriverValue } from './sql-fragment.js';

/** The numbers that a column can hold: gives the first on that side of a numeral, or an infinity past them all. */
export type Grid = (numeral: Numeral, direction: Direction) => Numeral | number;

export function decimalGrid(precision: number, scale: number): Grid {
  return (numeral, direction) => {
    const near = rounded(numeral, scale, direction);
    return near.digits !== '' && wholeDigits(near) > precision - scale ? beyond(near) : near;
  };
}

export function integerGrid(bits: number): Grid {
  return (numeral, direction) => {
    const near = rounded(numeral, 0, direction);
    const value = wholeDigits(near) > INT64_DIGITS ? undefined : BigInt(formatNumeral(near));
    return value !== undefined && BigInt.asIntN(bits, value) === value ? near : beyond(near);
  };
}

/** A binary number stands for the shortest decimal that gives it, as that is what is read. */
export function binaryGrid(bits: 32 | 64): Grid {
  const printed = (value: number): Numeral | number =>
    Number.isFinite(value) ? parseNumeral(String(bits === 32 ? shortestReal(value) : value)) : value;
  return (numeral, direction) => {
    const { negative, digits, exponent } = numeral;
    const double = Number(`${negative ? '-' : ''}0${digits}e${exponent}`);
    const value = bits === 32 ? Math.fround(double) : double;
    const near = printed(value);
    if (typeof near === 'number' || compareNumerals(near, numeral) * (direction === 'up' ? 1 : -1) >= 0) return near;
    return printed(neighbour(value, bits, (direction === 'up') === negative ? -1 : 1));
  };
}

/** The next bit pattern is the next number away from zero. */
function neighbour(value: number, bits: 32 | 64, step: number): number {
  const view = new DataView(new ArrayBuffer(8));
  if (bits === 32) {
    view.setFloat32(0, value);
    view.setUint32(0, view.getUint32(0) + step);
    return view.getFloat32(0);
  }
  view.setFloat64(0, value);
  view.setBigUint64(0, view.getBigUint64(0) + BigInt(step));
  return view.getFloat64(0);
}

/** What Postgres prints for a `real`. A decimal midway between two of them does not count for either. */
export function shortestReal(value: number): number {
  const real = Math.fround(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(real.toPrecision(digits));
    if ([1 - Number.EPSILON, 1 + Number.EPSILON].every((nudge) => Math.fround(short * nudge) === real)) return short;
  }
  return Number(real.toPrecision(9));
}

/** Whether a double is read back as this numeral, with no doubt that it was rounded. */
export function isSureAsDouble(numeral: Numeral): boolean {
  if (numeral.digits.length <= DOUBLE_DIGITS && wholeDigits(numeral) <= DOUBLE_DIGITS) return true;
  return (
    numeral.exponent >= 0 &&
    wholeDigits(numeral) <= DOUBLE_DIGITS + 1 &&
    Number.isSafeInteger(Number(formatNumeral(numeral)))
  );
}

/** For a column that is narrower than its converter. `send` gives what to bind for a number that it holds. */
export function onGrid(
  columnType: ColumnType,
  grid: Grid,
  send: (numeral: Numeral) => DriverValue,
  isSure: (numeral: Numeral) => boolean = () => true,
): Required<Pick<TypeHandler, 'toDriver' | 'nearest'>> {
  const expected = `a number that a column of type ${formatColumnType(columnType)} holds exactly`;
  return {
    toDriver(stored) {
      const numeral = parseNumeral(String(stored));
      const near = grid(numeral, 'down');
      if (typeof near === 'number') throw refusal('OUT_OF_RANGE', stored, expected, 'Correct it, or widen the column.');
      if (compareNumerals(near, numeral) === 0 && isSure(numeral)) return send(numeral);
      throw refusal('PRECISION_LOSS', stored, expected, 'Round it first, or widen the column.');
    },
    nearest(stored, direction) {
      const near = grid(parseNumeral(String(stored)), direction);
      return typeof near === 'number' ? near : send(near);
    },
  };
}
