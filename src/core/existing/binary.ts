import { checkBytes, copyBytes, sameBytes } from '../base/bytes.js';
import { spellUuid } from '../base/uuid.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { fromBase64, toBase64 } from '../formats/base64.js';
import { fromHex, toHex } from '../formats/hex.js';
import { checkChoiceOption, checkedOptions, checkNoOptions, checkWholeOption } from '../options.js';
import { refusal, wrongType } from '../refusals.js';

const MAX_INTEGER_BYTES = 1024;

// .NET writes the first three groups of a UUID with their bytes reversed.
const DOTNET_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

/**
 * A `bigint` as a fixed number of big-endian bytes, in two's complement if `signed`.
 *
 * @example
 * c.bigintAsBytes({ length: 4 }).encode(258n); // Uint8Array.of(0, 0, 1, 2)
 */
export function bigintAsBytes(options: {
  readonly length: number;
  readonly signed?: boolean;
}): Converter<bigint, Uint8Array> {
  const { length, signed } = checkedOptions('bigintAsBytes', options, { length: 'number', signed: 'boolean' });
  checkWholeOption('length', length, 1, MAX_INTEGER_BYTES);
  const bits = 8 * length;
  const wrap = (value: bigint): bigint => (signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));
  const encode = (model: bigint): Uint8Array => {
    if (typeof model !== 'bigint') throw wrongType(model, 'a bigint');
    if (wrap(model) !== model) {
      const expected = `${signed ? 'a signed' : 'an unsigned'} integer of ${length} bytes`;
      throw refusal('OUT_OF_RANGE', model, expected, 'Correct the value, or raise the length.');
    }
    return fromHex(
      BigInt.asUintN(bits, model)
        .toString(16)
        .padStart(2 * length, '0'),
    );
  };
  return scalar<bigint, Uint8Array>({
    storage: { kind: 'bytes' },
    shape: { layout: { name: 'bigintAsBytes', settings: { length, signed: !!signed } } },
    queryable: signed ? 'equality' : 'order',
    search: {
      nearest: (model) =>
        typeof model === 'bigint' && wrap(model) !== model ? Number(model) * Infinity : encode(model),
    },
    encode,
    decode: (stored) => wrap(BigInt(`0x${toHex(bytesOfLength(stored, length))}`)),
    equals: (a, b) => a === b,
  });
}

/**
 * A UUID string as 16 bytes, in the RFC's order or in that of .NET's `Guid.ToByteArray()`.
 *
 * @example
 * c.uuidAsBytes({ order: 'dotnet' }).encode('00112233-4455-6677-8899-aabbccddeeff')[0]; // 0x33
 */
export function uuidAsBytes(options?: { readonly order?: 'rfc' | 'dotnet' }): Converter<string, Uint8Array> {
  const { order = 'rfc' } = checkedOptions('uuidAsBytes', options, { order: 'string' });
  checkChoiceOption('order', order, ['rfc', 'dotnet']);
  const reorder = (bytes: Uint8Array): Uint8Array =>
    order === 'rfc' ? bytes : Uint8Array.from(DOTNET_ORDER, (index) => bytes[index] as number);
  return scalar<string, Uint8Array>({
    storage: { kind: 'bytes' },
    shape: { layout: { name: 'uuidAsBytes', settings: { order } } },
    queryable: order === 'rfc' ? 'order' : 'equality',
    encode: (model) => reorder(fromHex(spellUuid(model).replaceAll('-', ''))),
    decode: (stored) => spellUuid(toHex(reorder(bytesOfLength(stored, 16)))),
    equals: (a, b) => spellUuid(a) === spellUuid(b),
  });
}

/**
 * Bytes as base64 text.
 *
 * @example
 * c.bytesAsBase64().encode(Uint8Array.of(104, 105)); // 'aGk='
 */
export function bytesAsBase64(...extra: []): Converter<Uint8Array, string> {
  checkNoOptions('bytesAsBase64', extra);
  return scalar<Uint8Array, string>({
    storage: { kind: 'text' },
    queryable: 'equality',
    shape: { layout: { name: 'bytesAsBase64' } },
    encode: (model) => toBase64(checkBytes(model)),
    decode: fromBase64,
    equals: sameBytes,
    snapshot: copyBytes,
  });
}

function bytesOfLength(stored: unknown, length: number): Uint8Array {
  const bytes = copyBytes(stored);
  if (bytes.length === length) return bytes;
  throw refusal('INVALID_FORMAT', bytes.length, `${length} as the number of bytes`, 'Check the column and the length.');
}
