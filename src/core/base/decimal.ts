import type { Storage } from '../converter.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { beyond, formatNumeral, parseNumeral, rounded, wholeDigits, type Numeral } from '../formats/numeral.js';
import { checkedOptions, checkWholeOption } from '../options.js';
import { refusal, valueFree, wrongType } from '../refusals.js';
import type { Direction } from '../traits.js';
import { checkFinite } from './float.js';

/** Any decimal of this many digits survives a trip through a double. */
export const DOUBLE_DIGITS = 15;

// As a share of the last decimal place.
const NOISE = 1e-9;

// The widest numeric(p, s) of Postgres, and the digits on each side of the point in a plain numeric.
export const MAX_PRECISION = 1000;
const [MAX_WHOLE_DIGITS, MAX_DECIMALS] = [131_072, 16_383];

/**
 * An exact decimal, as a string with exactly `scale` decimals. Without options it has any scale, and no trailing zeros.
 * It never rounds.
 *
 * @example
 * const price = c.decimal({ precision: 12, scale: 2 });
 * price.encode('1.5'); // '1.50'
 */
export function decimal(options?: { readonly precision: number; readonly scale: number }): Converter<string, string> {
  const { precision, scale } = checkedOptions('decimal', options, { precision: 'number', scale: 'number' });
  const { storage, spell, read, nearest } = decimals(options && { precision, scale });
  const checkString = (value: unknown): string => {
    if (typeof value !== 'string') throw wrongType(value, "a decimal as a string, such as '1.50'");
    return value;
  };
  const fromTotal = (sum: string, count: bigint): string => formatNumeral(exactQuotient(sum, count));
  return scalar<string, string>({
    storage,
    queryable: 'order',
    model: { isPlainNumber: true, fromTotal: options ? undefined : fromTotal },
    search: { nearest: (model, direction) => nearest(checkString(model), direction) },
    encode: (model) => spell(checkString(model)),
    decode: read,
  });
}

/** The stored side of every decimal converter. */
export interface Decimals {
  readonly storage: Storage;
  /** The one text of a numeral that fits. */
  spell(this: void, numeral: string): string;
  read(this: void, stored: unknown): string;
  nearest(this: void, numeral: string, direction: Direction): string | number;
}

export function decimals(size: { readonly precision: number; readonly scale: number } | undefined): Decimals {
  if (size) {
    checkWholeOption('precision', size.precision, 1, MAX_PRECISION);
    checkWholeOption('scale', size.scale, 0, size.precision);
  }
  const [maxWhole, maxDecimals] = size ? [size.precision - size.scale, size.scale] : [MAX_WHOLE_DIGITS, MAX_DECIMALS];
  const whole = maxWhole > 0 ? `(?:0|[1-9]\\d{0,${Math.min(maxWhole, MAX_PRECISION) - 1}})` : '0';
  const fraction = size?.scale ? `\\.\\d{${size.scale}}` : '';
  const canonical = new RegExp(`^(?:-(?=.*[1-9]))?${whole}${fraction}$`);

  const spell = (value: string): string => {
    if (canonical.test(value)) return value;
    const numeral = parseNumeral(value);
    if (wholeDigits(numeral) > maxWhole) {
      const expected = `at most ${maxWhole} digits before the decimal point`;
      throw refusal('OUT_OF_RANGE', value, expected, 'Correct the value, or raise the precision.');
    }
    if (-numeral.exponent > maxDecimals) {
      throw refusal('PRECISION_LOSS', value, `at most ${maxDecimals} decimals`, 'Round it first, or raise the scale.');
    }
    return formatNumeral(numeral, size?.scale);
  };

  return {
    storage: { kind: 'decimal', ...size },
    spell,
    read(stored) {
      if (typeof stored === 'number') return spell(spellDouble(checkFinite(stored), maxDecimals));
      if (typeof stored === 'string' || typeof stored === 'bigint') return spell(String(stored));
      throw wrongType(stored, "a decimal as a string, such as '1.50'");
    },
    nearest(text, direction) {
      const numeral = rounded(parseNumeral(text), maxDecimals, direction);
      return wholeDigits(numeral) > maxWhole ? beyond(numeral) : formatNumeral(numeral, size?.scale);
    },
  };
}

/** A sum divided by a count, to `scale` decimals. */
export function quotient(sum: string, count: bigint, scale: number): { value: Numeral; isExact: boolean } {
  const { negative, digits, exponent } = parseNumeral(sum);
  const scaled = BigInt(digits) * 10n ** BigInt(scale);
  return {
    value: parseNumeral(`${negative ? '-' : ''}${scaled / count}e${exponent - scale}`),
    isExact: scaled % count === 0n,
  };
}

export function exactQuotient(sum: string, count: bigint): Numeral {
  // A quotient that ends at all has no more new decimals than the count has bits.
  const { value, isExact } = quotient(sum, count, count.toString(2).length);
  if (isExact) return value;
  throw valueFree('PRECISION_LOSS', 'Found an average whose decimals never end. Take the sum and the count instead.');
}

/** Digits past the fifteenth are binary noise, as in 0.30000000000000004, unless the scale reaches that far. */
function spellDouble(value: number, scale: number): string {
  if (Number.isSafeInteger(value)) return String(value);
  const size = Math.abs(value);
  // Subtracting leaves the noise of the larger operands, as in 100.1 - 100.
  const nearest = scale < DOUBLE_DIGITS && size < 10 ** (DOUBLE_DIGITS - scale) ? value.toFixed(scale) : 'NaN';
  if (Math.abs(Number(nearest) - value) < NOISE * 10 ** -scale) return nearest;
  const trusted = value.toPrecision(DOUBLE_DIGITS);
  if (size < 10 ** (DOUBLE_DIGITS - scale) || (Number(trusted) === value && size < 10 ** DOUBLE_DIGITS)) return trusted;
  throw refusal(
    'PRECISION_LOSS',
    value,
    `text, since a floating-point number of over ${DOUBLE_DIGITS} digits may have been rounded`,
    'Store wide decimals as text.',
  );
}
