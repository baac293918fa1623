import { isDate } from '../built-in-objects.js';
import { ConversionError } from '../conversion-error.js';
import type { Converter, Storage } from '../converter.js';
import { define } from '../define.js';
import { isWithinYears, outsideYears } from '../formats/moment.js';
import { wrongType } from '../refusals.js';
import { unwrapping, type Direction, type Layout, type SearchTraits, type Source } from '../traits.js';

/** How a `Date` is stored, as functions over milliseconds since 1970. */
export interface DateFormat<Stored> {
  readonly storage: Storage;
  readonly layout?: Layout | undefined;
  readonly dateForm?: SearchTraits<Date, Stored>['dateForm'];
  encodeTime(this: void, time: number): Stored;
  decodeTime(this: void, stored: unknown, source: Source): number;
  /** For a format that cannot hold every millisecond. */
  readonly nearestTime?: (time: number, direction: Direction) => Stored;
  readonly hasFinerDigits?: (stored: unknown) => boolean;
}

export function storedDate<Stored>(format: DateFormat<Stored>): Converter<Date, Stored> {
  const { storage, layout, dateForm, encodeTime, decodeTime, nearestTime = encodeTime, hasFinerDigits } = format;
  return define<Date, Stored>({
    storage,
    shape: { layout },
    queryable: 'order',
    search: {
      dateForm,
      nearest(model, direction) {
        const isBeyond = isDate(model) && !Number.isNaN(model.getTime()) && !isWithinYears(model.getTime());
        return isBeyond ? model.getTime() * Infinity : nearestTime(timeOf(model), direction);
      },
    },
    encode: (model) => encodeTime(timeOf(model)),
    reader: (source) =>
      unwrapping(storage, (stored) => {
        const time = decodeTime(stored, source);
        if (!isWithinYears(time)) throw outsideYears(stored);
        if (source.notice && hasFinerDigits?.(stored))
          source.notice({ kind: 'dropped digits', found: String(stored), kept: String(encodeTime(time)) });
        return new Date(time);
      })(source),
    equals(a, b) {
      const first = timeOf(a);
      const second = timeOf(b);
      return first === second || encodeTime(first) === encodeTime(second);
    },
    snapshot: (model) => new Date(timeOf(model)),
  });
}

export function timeOf(value: unknown): number {
  if (!isDate(value)) throw wrongType(value, 'a Date');
  const time = value.getTime();
  if (isWithinYears(time)) return time;
  if (!Number.isNaN(time)) throw outsideYears(value.toISOString());
  throw new ConversionError(
    'OUT_OF_RANGE',
    'Found an invalid Date, expected a valid one. Check what it was made from.',
  );
}
