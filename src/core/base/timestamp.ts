import { isDate } from '../built-in-objects.js';
import type { Converter } from '../converter.js';
import { formatIsoTime, parseIsoTime } from '../formats/iso-time.js';
import { checkAsWritten, formatMoment, isWithinYears, millisecondOf, parseMoment } from '../formats/moment.js';
import { zoneNamed, type Zone } from '../formats/zone.js';
import { checkedOptions } from '../options.js';
import { refusal } from '../refusals.js';
import type { Source } from '../traits.js';
import { storedDate, timeOf, type DateFormat } from './stored-date.js';

/**
 * An instant, as a `Date`. Stored digits finer than a millisecond are dropped on read; `temporal` keeps them.
 *
 * A column without a time zone holds UTC, or the wall clock of `zone`. With `strict`, only what this converter writes is
 * read, and filters are plain comparisons.
 *
 * @example
 * c.timestamp().encode(new Date(0)); // '1970-01-01T00:00:00.000Z'
 */
export function timestamp(options?: { readonly zone?: string; readonly strict?: boolean }): Converter<Date, string> {
  const { zone, strict } = checkedOptions('timestamp', options, { zone: 'string', strict: 'boolean' });
  const settings = { ...(zone != null && { zone }), ...(strict && { strict }) };
  // A column's handler writes the wall clock, and gives a strict converter its own text back.
  const [text, clock] = [dateText(formatIsoTime, strict), zone == null ? undefined : zoneNamed(zone)];
  const inZone = (stored: unknown, source: Source): number =>
    text.decodeTime(clock && source.origin === 'column' ? fromWallClock(stored, clock) : stored, source);
  return storedDate({
    ...text,
    decodeTime: clock ? inZone : text.decodeTime,
    storage: { kind: 'timestamp', ...(zone != null && { zone }), ...(strict && { isStrict: true }) },
    layout: Object.keys(settings).length > 0 ? { name: 'timestamp', settings } : undefined,
  });
}

export function dateText(encodeTime: (time: number) => string, isStrict = false): Omit<DateFormat<string>, 'storage'> {
  const readStrictly = (stored: unknown): number => {
    const time = readTime(stored);
    if (!isDate(stored)) checkAsWritten(stored, encodeTime(time));
    return time;
  };
  return {
    dateForm: isStrict ? undefined : 'text',
    encodeTime,
    decodeTime: isStrict ? readStrictly : readTime,
    hasFinerDigits: (stored) => typeof stored === 'string' && /\.\d{3}0*[1-9]/.test(stored),
  };
}

function readTime(stored: unknown): number {
  const usual = typeof stored === 'string' ? parseIsoTime(stored) : NaN;
  if (!Number.isNaN(usual)) return usual;
  return isDate(stored) ? timeOf(stored) : millisecondOf(parseMoment(stored));
}

/** A stored text as ISO text in UTC, with all its digits. One that names no zone is the wall clock of `zone`. */
export function fromWallClock(stored: unknown, zone: Zone | undefined): unknown {
  if (typeof stored !== 'string') return stored;
  const moment = parseMoment(stored);
  const second = zone && moment.offset === undefined ? zone.fromWallClock(moment.second) : moment.second;
  if (second !== undefined && isWithinYears(second)) return `${formatMoment({ ...moment, second }, 3)}Z`;
  throw refusal('OUT_OF_RANGE', stored, 'a time that the clocks of the zone have shown', 'Check the zone option.');
}
