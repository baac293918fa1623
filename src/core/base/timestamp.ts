import { isDate } from '../built-in-objects.js';
import { ConversionError } from '../conversion-error.js';
import type { Converter, Storage } from '../converter.js';
import { scalar } from '../define.js';
import { formatIsoTime, parseIsoTime } from '../formats/iso-time.js';
import { isWithinYears, outsideYears, parseMoment } from '../formats/moment.js';
import { wrongType } from '../refusals.js';
import { unwrapping, type Layout, type Source } from '../traits.js';

/**
 * An instant, as a `Date`. Stored digits finer than a millisecond are dropped on read; `temporal` keeps them.
 *
 * @example
 * c.timestamp().encode(new Date(0)); // '1970-01-01T00:00:00.000Z'
 */
export function timestamp(): Converter<Date, string> {
  return isoDate({ storage: { kind: 'timestamp' } });
}

interface DateFormat {
  readonly storage: Storage;
  readonly layout?: Layout;
}

export function isoDate(format: DateFormat): Converter<Date, string> {
  return storedDate(
    format,
    formatIsoTime,
    readTime,
    (stored) => typeof stored === 'string' && /\.\d{3}0*[1-9]/.test(stored),
  );
}

/** A `Date` converter from functions over milliseconds since 1970. */
export function storedDate<Stored>(
  { storage, layout }: DateFormat,
  encodeTime: (time: number) => Stored,
  decodeTime: (stored: unknown) => number,
  hasFinerDigits: (stored: unknown) => boolean = () => false,
): Converter<Date, Stored> {
  const decode = (stored: unknown): Date => {
    const time = decodeTime(stored);
    if (!isWithinYears(time)) throw outsideYears(stored);
    return new Date(time);
  };
  const noticing = (notice: Source['notice'], stored: unknown): Date => {
    const model = decode(stored);
    if (hasFinerDigits(stored)) notice?.({ kind: 'dropped digits' });
    return model;
  };
  return scalar<Date, Stored>({
    storage,
    shape: { layout },
    queryable: 'order',
    encode: (model) => encodeTime(timeOf(model)),
    decode,
    reader: (source) =>
      unwrapping(storage, source.notice ? (stored) => noticing(source.notice, stored) : decode)(source),
    equals(a, b) {
      const first = timeOf(a);
      const second = timeOf(b);
      return first === second || encodeTime(first) === encodeTime(second);
    },
    snapshot: (model) => new Date(timeOf(model)),
  });
}

function readTime(stored: unknown): number {
  const usual = typeof stored === 'string' ? parseIsoTime(stored) : NaN;
  if (!Number.isNaN(usual)) return usual;
  if (isDate(stored)) return timeOf(stored);
  const { second, fraction } = parseMoment(stored);
  return second + Number(fraction.slice(0, 3).padEnd(3, '0'));
}

function timeOf(value: unknown): number {
  if (!isDate(value)) throw wrongType(value, 'a Date');
  const time = value.getTime();
  if (isWithinYears(time)) return time;
  if (!Number.isNaN(time)) throw outsideYears(value.toISOString());
  throw new ConversionError(
    'OUT_OF_RANGE',
    'Found an invalid Date, expected a valid one. Check what it was made from.',
  );
}
