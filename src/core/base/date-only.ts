import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { DAY } from '../formats/iso-time.js';
import { formatMoment, parseMoment } from '../formats/moment.js';
import { checkNoOptions } from '../options.js';
import { refusal } from '../refusals.js';

/**
 * A calendar day with no time and no zone, as a string.
 *
 * @example
 * c.dateOnly().encode('2024-03-09'); // '2024-03-09'
 */
export function dateOnly(...extra: []): Converter<string, string> {
  checkNoOptions('dateOnly', extra);
  return scalar<string, string>({ storage: { kind: 'date' }, queryable: 'order', encode: spellDay, decode: spellDay });
}

/** A time of midnight adds nothing, so it is accepted. Any other would be cut. */
export function spellDay(value: unknown): string {
  const moment = parseMoment(value);
  if (moment.second % DAY !== 0 || moment.fraction || moment.offset) {
    throw refusal('PRECISION_LOSS', value, 'a day with no time or offset', 'Remove them, or use timestamp().');
  }
  return formatMoment(moment).slice(0, 10);
}
