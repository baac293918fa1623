import type { ConversionError } from '../conversion-error.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { formatNumeral, parseNumeral, wholeDigits } from '../formats/numeral.js';
import { checkNoOptions } from '../options.js';
import { refusal, wrongType } from '../refusals.js';
import { checkFinite, isInfinite } from './float.js';

const INT64_MIN = -(2n ** 63n);
const INT64_MAX = 2n ** 63n - 1n;
export const INT64_DIGITS = 19;
const PLAIN_DIGITS = /^-?\d{1,19}$/;

/**
 * A 32-bit integer.
 *
 * @example
 * const quantity = c.int();
 */
export function int(...extra: []): Converter<number, number> {
  checkNoOptions('int', extra);
  return wholeNumber('int', -(2 ** 31), 2 ** 31 - 1);
}

/**
 * An integer of up to 2^53 - 1 in a 64-bit column, as a `number`.
 *
 * @example
 * const sizeInBytes = c.safeInt();
 */
export function safeInt(...extra: []): Converter<number, number> {
  checkNoOptions('safeInt', extra);
  return wholeNumber('safeInt', Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

/**
 * A 64-bit integer, as a `bigint`.
 *
 * @example
 * c.int64().encode(9007199254740993n); // 9007199254740993n
 */
export function int64(...extra: []): Converter<bigint, bigint> {
  checkNoOptions('int64', extra);
  const checkType = (model: unknown): bigint => {
    if (typeof model !== 'bigint') throw wrongType(model, 'a bigint');
    return model;
  };
  const check = (value: bigint): bigint => {
    if (value < INT64_MIN || value > INT64_MAX) throw outOfRange(value, INT64_MIN, INT64_MAX);
    return value;
  };
  return scalar<bigint, bigint>({
    storage: { kind: 'int64' },
    queryable: 'order',
    model: { isPlainNumber: true },
    search: { nearest: (model) => within(checkType(model), INT64_MIN, INT64_MAX) },
    encode: (model) => check(checkType(model)),
    decode: (stored) => check(readInteger(stored)),
  });
}

function wholeNumber(kind: 'int' | 'safeInt', min: number, max: number): Converter<number, number> {
  const check = (value: number | bigint): number => {
    if (!(value >= min && value <= max)) throw outOfRange(value, min, max);
    if (typeof value === 'number' && !Number.isInteger(value)) throw notWhole(value);
    return Number(value) + 0; // adding 0 turns -0 into 0
  };
  return scalar<number, number>({
    storage: { kind },
    queryable: 'order',
    model: { isPlainNumber: true },
    search: {
      nearest(model, direction) {
        const limit = isInfinite(model) ? model : checkFinite(model);
        return within((direction === 'up' ? Math.ceil(limit) : Math.floor(limit)) + 0, min, max);
      },
    },
    encode(model) {
      if (typeof model !== 'number') throw wrongType(model, 'a number');
      return check(model);
    },
    decode: (stored) => check(typeof stored === 'number' ? stored : readInteger(stored)),
  });
}

/** The value, or the infinity on its side if it is out of range. */
export function within<Value extends number | bigint>(value: Value, min: Value, max: Value): Value | number {
  return value < min ? -Infinity : value > max ? Infinity : value;
}

/** Drivers return integers as numbers, bigints or text. */
function readInteger(stored: unknown): bigint {
  if (typeof stored === 'bigint') return stored;
  if (typeof stored === 'number') {
    if (Number.isSafeInteger(stored)) return BigInt(stored);
    if (!Number.isInteger(stored)) throw notWhole(stored);
    throw refusal(
      'PRECISION_LOSS',
      stored,
      'a bigint or text, since a number above 2^53 may have been rounded',
      'Select or store it as text.',
    );
  }
  if (typeof stored !== 'string') throw wrongType(stored, 'an integer');
  if (PLAIN_DIGITS.test(stored)) return BigInt(stored);
  const numeral = parseNumeral(stored);
  if (numeral.exponent < 0) throw notWhole(stored);
  if (wholeDigits(numeral) > INT64_DIGITS) throw outOfRange(stored, INT64_MIN, INT64_MAX);
  return BigInt(formatNumeral(numeral, 0));
}

function notWhole(found: unknown): ConversionError {
  return refusal('PRECISION_LOSS', found, 'a whole number', 'Round it first, or use decimal() or float().');
}

function outOfRange(found: unknown, min: number | bigint, max: number | bigint): ConversionError {
  return refusal('OUT_OF_RANGE', found, `an integer from ${min} to ${max}`, 'Correct it, or use a wider converter.');
}
