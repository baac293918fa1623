import { isBytes, tagOf } from '../built-in-objects.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkNoOptions } from '../options.js';
import { wrongType } from '../refusals.js';

/**
 * Binary data. It takes any `Uint8Array`, a `Buffer` included, and reads a plain `Uint8Array`.
 *
 * @example
 * const thumbnail = c.bytes();
 */
export function bytes(...extra: []): Converter<Uint8Array, Uint8Array> {
  checkNoOptions('bytes', extra);
  return scalar<Uint8Array, Uint8Array>({
    storage: { kind: 'bytes' },
    queryable: 'order',
    encode: checkBytes,
    decode: copyBytes,
    equals: sameBytes,
    snapshot: copyBytes,
  });
}

export function checkBytes(value: unknown): Uint8Array {
  if (!isBytes(value)) throw wrongType(value, 'bytes in a Uint8Array');
  return value;
}

export function copyBytes(value: unknown): Uint8Array {
  const isBuffer = !isBytes(value) && tagOf(value) === 'ArrayBuffer';
  return new Uint8Array(isBuffer ? new Uint8Array(value as ArrayBuffer) : checkBytes(value));
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return checkBytes(a).length === checkBytes(b).length && a.every((byte, index) => byte === b[index]);
}
