import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { formatMoment, parseTime } from '../formats/moment.js';

/**
 * A time of day with no zone, as a string with seconds. A fraction keeps no trailing zeros.
 *
 * @example
 * c.timeOnly().encode('14:05'); // '14:05:00'
 */
export function timeOnly(): Converter<string, string> {
  return scalar<string, string>({
    storage: { kind: 'time' },
    queryable: 'order',
    encode: spellTime,
    decode: spellTime,
  });
}

export function spellTime(value: unknown): string {
  return formatMoment(parseTime(value)).slice(11);
}
