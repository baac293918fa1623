import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { exactNumber } from '../formats/numeral.js';
import { checkNoOptions } from '../options.js';
import { refusal, wrongType } from '../refusals.js';

/**
 * A finite double. `-0` is stored as `0`, since SQLite and JSON columns have only one zero.
 *
 * @example
 * const latitude = c.float();
 */
export function float(...extra: []): Converter<number, number> {
  checkNoOptions('float', extra);
  return scalar<number, number>({
    storage: { kind: 'float' },
    queryable: 'order',
    model: { isPlainNumber: true },
    search: { nearest: (model) => (isInfinite(model) ? model : checkFinite(model)) },
    encode: checkFinite,
    decode: readFloat,
  });
}

export function checkFinite(value: unknown): number {
  if (typeof value !== 'number') throw wrongType(value, 'a number');
  if (!Number.isFinite(value)) {
    throw refusal('OUT_OF_RANGE', value, 'a finite number', 'Check the calculation, or store null for "no value".');
  }
  return value + 0; // adding 0 turns -0 into 0
}

export function isInfinite(value: unknown): value is number {
  return value === Infinity || value === -Infinity;
}

export function readFloat(stored: unknown): number {
  return checkFinite(typeof stored === 'string' || typeof stored === 'bigint' ? exactNumber(String(stored)) : stored);
}
