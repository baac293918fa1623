import { decimals, DOUBLE_DIGITS, exactQuotient, quotient } from '../base/decimal.js';
import { checkFinite, isInfinite } from '../base/float.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { compareNumerals, formatNumeral, parseNumeral, rounded } from '../formats/numeral.js';
import { checkChoiceOption, checkedOptions } from '../options.js';
import { refusal, valueFree, wrongType } from '../refusals.js';
import { unwrapping, type Reader, type Source } from '../traits.js';

// Far more than tell two doubles apart.
const QUOTIENT_DIGITS = 60;

/**
 * A `number` in a decimal column, such as a price. Extra decimals are refused, unless `round` says how to drop them. It
 * rounds the digits that the number prints as, so 1.005 is a tie.
 *
 * @example
 * c.numberAsDecimal({ precision: 10, scale: 2, round: 'half-up' }).encode(1.005); // '1.01'
 */
export function numberAsDecimal(options: {
  readonly precision: number;
  readonly scale: number;
  readonly round?: 'half-even' | 'half-up';
}): Converter<number, string> {
  const types = { precision: 'number', scale: 'number', round: 'string' } as const;
  const { precision, scale, round } = checkedOptions('numberAsDecimal', options, types);
  if (round !== undefined) checkChoiceOption('round', round, ['half-even', 'half-up']);
  const { storage: plain, spell, read, nearest } = decimals({ precision, scale });
  const encode = (model: number): string => {
    const text = String(checkFinite(model));
    return spell(round ? formatNumeral(rounded(parseNumeral(text), scale, round)) : text);
  };
  const decoders: Record<Source['origin'], Reader<number>> = {
    column: (stored) => asNumber(read(stored)),
    // A JSON number is the model as it was written, with no noise to look past.
    document: (json) => asNumber(read(typeof json === 'number' ? String(json) : json)),
    request: (json) => asNumber(encode(json as number)),
  };
  const storage = { ...plain, isNumber: true } as const;
  return scalar<number, string>({
    storage,
    queryable: 'order',
    shape: { layout: { name: 'numberAsDecimal' } },
    model: {
      isPlainNumber: true,
      fromTotal: (sum, count) =>
        count === 1n ? asNumber(sum) : Number(formatNumeral(quotient(sum, count, QUOTIENT_DIGITS).value)),
    },
    search: {
      nearest: (model, direction) => (isInfinite(model) ? model : nearest(String(checkFinite(model)), direction)),
    },
    encode,
    decode: decoders.column,
    reader: (source) => unwrapping(storage, decoders[source.origin])(source),
  });
}

/**
 * A `bigint` in a decimal column, for integers that 64 bits cannot hold.
 *
 * @example
 * c.bigintAsDecimal({ precision: 78 }).encode(10n ** 20n); // '100000000000000000000'
 */
export function bigintAsDecimal(options: { readonly precision: number }): Converter<bigint, string> {
  const { precision } = checkedOptions('bigintAsDecimal', options, { precision: 'number' });
  const { storage, spell, read, nearest } = decimals({ precision, scale: 0 });
  const digitsOf = (model: unknown): string => {
    if (typeof model !== 'bigint') throw wrongType(model, 'a bigint');
    return String(model);
  };
  const fromTotal = (sum: string, count: bigint): bigint => {
    const total = exactQuotient(sum, count);
    if (total.exponent >= 0) return BigInt(formatNumeral(total));
    throw valueFree('PRECISION_LOSS', 'Found a result that is no whole number. Take the sum and the count instead.');
  };
  return scalar<bigint, string>({
    storage,
    queryable: 'order',
    model: { isPlainNumber: true, fromTotal },
    search: { nearest: (model, direction) => nearest(digitsOf(model), direction) },
    encode: (model) => spell(digitsOf(model)),
    decode: (stored) => BigInt(read(stored)),
  });
}

function asNumber(text: string): number {
  const value = Number(text);
  if (text.length <= DOUBLE_DIGITS) return value;
  if (Number.isFinite(value) && compareNumerals(parseNumeral(String(value)), parseNumeral(text)) === 0) return value;
  throw refusal('PRECISION_LOSS', text, 'a decimal that a number holds exactly', 'Read it with decimal().');
}
