import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkAsWritten, formatMoment, parseTime } from '../formats/moment.js';
import { checkedOptions } from '../options.js';

/**
 * A time of day with no zone, as a string with seconds. A fraction keeps no trailing zeros. With `strict`, no other
 * stored text is read, and filters are plain comparisons.
 *
 * @example
 * c.timeOnly().encode('14:05'); // '14:05:00'
 */
export function timeOnly(options?: { readonly strict?: boolean }): Converter<string, string> {
  const { strict } = checkedOptions('timeOnly', options, { strict: 'boolean' });
  return scalar<string, string>({
    storage: { kind: 'time', ...(strict && { isStrict: true }) },
    queryable: 'order',
    shape: { layout: strict ? { name: 'time', settings: { strict } } : undefined },
    encode: spellTime,
    decode: strict ? (stored) => checkAsWritten(stored, spellTime(stored)) : spellTime,
  });
}

export function spellTime(value: unknown): string {
  return formatMoment(parseTime(value)).slice(11);
}
