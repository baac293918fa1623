import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkNoOptions } from '../options.js';
import { refusal, wrongType } from '../refusals.js';

const UUID = /^([\da-f]{8})(-?)([\da-f]{4})\2([\da-f]{4})\2([\da-f]{4})\2([\da-f]{12})$/;

/**
 * A UUID of any version, as a lower-case string with hyphens.
 *
 * @example
 * c.uuid().encode('00112233-4455-6677-8899-AABBCCDDEEFF'); // '00112233-4455-6677-8899-aabbccddeeff'
 */
export function uuid(...extra: []): Converter<string, string> {
  checkNoOptions('uuid', extra);
  return scalar<string, string>({
    storage: { kind: 'uuid' },
    queryable: 'order',
    encode: spellUuid,
    decode: spellUuid,
  });
}

export function spellUuid(value: unknown): string {
  if (typeof value !== 'string') throw wrongType(value, 'a UUID as a string');
  const text = value.trim().toLowerCase();
  const bare = text.startsWith('{') && text.endsWith('}') ? text.slice(1, -1) : text;
  if (!UUID.test(bare)) {
    throw refusal('INVALID_FORMAT', value, 'a UUID of 32 hexadecimal digits', 'Check that it is whole, or use text().');
  }
  return bare.length === 36 ? bare : bare.replace(UUID, '$1-$3-$4-$5-$6');
}
