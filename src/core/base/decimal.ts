import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { formatNumeral, parseNumeral, wholeDigits } from '../formats/numeral.js';
import { checkWholeOption, refusal, wrongType } from '../refusals.js';
import { checkFinite } from './float.js';

/** Any decimal of this many digits survives a trip through a double. */
export const DOUBLE_DIGITS = 15;

// As a share of the last decimal place.
const NOISE = 1e-9;

// The widest numeric(p, s) of Postgres.
const MAX_PRECISION = 1000;

/**
 * An exact decimal, as a string with exactly `scale` decimals. It never rounds.
 *
 * @example
 * const price = c.decimal({ precision: 12, scale: 2 });
 * price.encode('1.5'); // '1.50'
 */
export function decimal(options: { readonly precision: number; readonly scale: number }): Converter<string, string> {
  const { precision, scale } = options;
  checkWholeOption('precision', precision, 1, MAX_PRECISION);
  checkWholeOption('scale', scale, 0, precision);

  const whole = precision > scale ? `(?:0|[1-9]\\d{0,${precision - scale - 1}})` : '0';
  const canonical = new RegExp(`^(?:-(?=.*[1-9]))?${whole}${scale > 0 ? `\\.\\d{${scale}}` : ''}$`);

  const encode = (value: unknown): string => {
    if (typeof value !== 'string') throw wrongType(value, "a decimal as a string, such as '1.50'");
    if (canonical.test(value)) return value;
    const numeral = parseNumeral(value);
    if (wholeDigits(numeral) > precision - scale) {
      const expected = `at most ${precision - scale} digits before the decimal point`;
      throw refusal('OUT_OF_RANGE', value, expected, 'Correct the value, or raise the precision.');
    }
    if (-numeral.exponent > scale) {
      throw refusal('PRECISION_LOSS', value, `at most ${scale} decimals`, 'Round it first, or raise the scale.');
    }
    return formatNumeral(numeral, scale);
  };

  return scalar<string, string>({
    storage: { kind: 'decimal', precision, scale },
    queryable: 'order',
    model: { isPlainNumber: true },
    encode,
    decode(stored) {
      if (typeof stored === 'number') return encode(spellDouble(checkFinite(stored), scale));
      return encode(typeof stored === 'bigint' ? String(stored) : stored);
    },
  });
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
