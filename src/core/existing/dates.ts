import { int64, safeInt } from '../base/integers.js';
import { isoDate, storedDate } from '../base/timestamp.js';
import type { Converter } from '../converter.js';
import { outsideYears } from '../formats/moment.js';
import { checkChoiceOption, refusal } from '../refusals.js';

const TICKS_AT_EPOCH = 621_355_968_000_000_000n;
const TICKS_PER_MILLISECOND = 10_000n;

/**
 * A `Date` as ISO 8601 text in UTC.
 *
 * @example
 * c.dateAsString().encode(new Date(0)); // '1970-01-01T00:00:00.000Z'
 */
export function dateAsString(): Converter<Date, string> {
  return isoDate({ storage: { kind: 'text' }, layout: { name: 'dateAsString' } });
}

/**
 * A `Date` as milliseconds or seconds since 1970. Seconds refuse a fraction, unless `truncate` drops it.
 *
 * @example
 * c.dateAsEpoch({ unit: 's', truncate: true }).encode(new Date(1500)); // 1
 */
export function dateAsEpoch(options: {
  readonly unit: 'ms' | 's';
  readonly truncate?: boolean;
}): Converter<Date, number> {
  const { unit, truncate } = { ...options };
  checkChoiceOption('unit', unit, ['ms', 's']);
  const base = safeInt();
  const step = unit === 's' ? 1000 : 1;
  const encode = (time: number): number => {
    if (truncate || time % step === 0) return Math.floor(time / step);
    throw refusal('PRECISION_LOSS', new Date(time).toISOString(), 'a whole second', 'Round it, or set truncate: true.');
  };
  return storedDate(
    { storage: base.storage, layout: { name: 'dateAsEpoch', settings: { unit } } },
    encode,
    (stored) => base.decode(stored as number) * step,
  );
}

/**
 * A `Date` as .NET ticks: 100 nanoseconds each, from the year 1. Ticks within a millisecond are dropped on read.
 *
 * @example
 * c.dateAsTicks().encode(new Date(0)); // 621355968000000000n
 */
export function dateAsTicks(): Converter<Date, bigint> {
  const base = int64();
  const decode = (stored: unknown): number => {
    const ticks = base.decode(stored as bigint);
    if (ticks < 0n) throw outsideYears(stored);
    return Number(ticks / TICKS_PER_MILLISECOND - TICKS_AT_EPOCH / TICKS_PER_MILLISECOND);
  };
  return storedDate(
    { storage: base.storage, layout: { name: 'dateAsTicks' } },
    (time) => BigInt(time) * TICKS_PER_MILLISECOND + TICKS_AT_EPOCH,
    decode,
    (stored) => base.decode(stored as bigint) % TICKS_PER_MILLISECOND !== 0n,
  );
}
