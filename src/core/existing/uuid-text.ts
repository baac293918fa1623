import { spellUuid } from '../base/uuid.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkedOptions } from '../options.js';

/**
 * A UUID as text in the form that another program uses: upper case for EF Core, no hyphens for Django. The model is
 * always in lower case, with hyphens.
 *
 * @example
 * c.uuidAsString({ hyphens: false }).encode('00112233-4455-6677-8899-aabbccddeeff'); // '00112233445566778899aabbccddeeff'
 */
export function uuidAsString(options?: {
  readonly upperCase?: boolean;
  readonly hyphens?: boolean;
}): Converter<string, string> {
  const given = checkedOptions('uuidAsString', options, { upperCase: 'boolean', hyphens: 'boolean' });
  const [upperCase, hyphens] = [given.upperCase ?? false, given.hyphens ?? true];
  return scalar<string, string>({
    storage: { kind: 'text' },
    queryable: 'order',
    shape: { layout: { name: 'uuidAsString', settings: { upperCase, hyphens } } },
    encode(model) {
      const text = hyphens ? spellUuid(model) : spellUuid(model).replaceAll('-', '');
      return upperCase ? text.toUpperCase() : text;
    },
    decode: spellUuid,
  });
}
