import type { Converter, Storage } from '../converter.js';
import { scalar } from '../define.js';
import { checkLength, checkText } from '../formats/unicode.js';
import { checkedOptions, checkWholeOption } from '../options.js';

// The longest varchar(n) of Postgres.
const MAX_LENGTH = 10_485_760;

export function textStorage(maxLength?: number): Storage {
  if (maxLength === undefined) return { kind: 'text' };
  checkWholeOption('maxLength', maxLength, 1, MAX_LENGTH);
  return { kind: 'text', maxLength };
}

/**
 * A string. `maxLength` counts code points, and holds on SQLite too.
 *
 * @example
 * const title = c.text({ maxLength: 200 });
 */
export function text(options?: { readonly maxLength?: number }): Converter<string, string> {
  const { maxLength } = checkedOptions('text', options, { maxLength: 'number' });
  const check = (value: unknown): string => checkLength(checkText(value), maxLength);
  return scalar<string, string>({
    storage: textStorage(maxLength),
    queryable: 'order',
    search: { nearest: checkText },
    encode: check,
    decode: check,
    equals: (a, b) => a === b,
  });
}
