import { decimal, type Decimals } from '../base/decimal.js';
import { checkFinite, readFloat } from '../base/float.js';
import { int64, INT64_DIGITS, within } from '../base/integers.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkedOptions, checkNoOptions, checkWholeOption } from '../options.js';
import { refusal } from '../refusals.js';
import { traitsOf } from '../traits.js';

/**
 * A finite number as text. Text does not sort as numbers do, so range filters are refused.
 *
 * @example
 * c.numberAsString().encode(0.1); // '0.1'
 */
export function numberAsString(...extra: []): Converter<number, string> {
  checkNoOptions('numberAsString', extra);
  return scalar<number, string>({
    storage: { kind: 'text' },
    queryable: 'equality',
    shape: { layout: { name: 'numberAsString' } },
    encode: (model) => String(checkFinite(model)),
    decode: readFloat,
  });
}

/**
 * A decimal string as a whole number of minor units, up to 2^53 - 1 of them. With `bigint: true` it takes all 64 bits.
 *
 * @example
 * c.decimalAsInt({ scale: 2 }).encode('12.34'); // 1234
 */
export function decimalAsInt(options: { readonly scale: number; readonly bigint: true }): Converter<string, bigint>;
export function decimalAsInt(options: { readonly scale: number; readonly bigint?: false }): Converter<string, number>;
export function decimalAsInt(options: { readonly scale: number; readonly bigint?: boolean }): Converter<string> {
  const { scale, bigint } = checkedOptions('decimalAsInt', options, { scale: 'number', bigint: 'boolean' });
  checkWholeOption('scale', scale, 0, INT64_DIGITS - 1);
  const [text, units] = [decimal({ precision: INT64_DIGITS, scale }), int64()];
  const nearest = traitsOf(text).search.nearest as Decimals['nearest'];
  const largest = 2n ** (bigint ? 63n : 53n) - 1n;
  const narrow = (count: bigint): number | bigint => {
    if (bigint) return count;
    if (Number.isSafeInteger(Number(count))) return Number(count);
    throw refusal('OUT_OF_RANGE', count, 'at most 2^53 - 1 minor units', 'Set bigint: true.');
  };
  return scalar<string, number | bigint>({
    storage: { kind: bigint ? 'int64' : 'safeInt' },
    queryable: 'order',
    shape: { layout: { name: 'decimalAsInt', settings: { scale } } },
    search: {
      nearest(model, direction) {
        const near = nearest(model, direction);
        if (typeof near === 'number') return near;
        const count = within(BigInt(near.replace('.', '')), -largest - BigInt(!!bigint), largest);
        return typeof count === 'number' ? count : narrow(count);
      },
    },
    encode: (model) => narrow(units.encode(BigInt(text.encode(model).replace('.', '')))),
    decode: (stored) => text.encode(`${narrow(units.decode(stored as bigint))}e-${scale}`),
  });
}
