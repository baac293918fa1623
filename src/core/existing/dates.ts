import { int64, safeInt } from '../base/integers.js';
import { storedDate, type DateFormat } from '../base/stored-date.js';
import { dateText } from '../base/timestamp.js';
import type { Converter } from '../converter.js';
import { formatIsoTime } from '../formats/iso-time.js';
import { outsideYears, sqlDateTime } from '../formats/moment.js';
import { checkChoiceOption, checkedOptions, checkNoOptions } from '../options.js';
import { refusal } from '../refusals.js';
import { traitsOf } from '../traits.js';

const TICKS_AT_EPOCH = 621_355_968_000_000_000n;
export const TICKS_PER_MILLISECOND = 10_000n;
/** The two bits above the ticks of `DateTime.ToBinary` tell its kind, and this one alone means UTC. */
export const UTC_KIND = 1n << 62n;

const withSpace = (iso: string): string => `${iso.slice(0, 10)} ${iso.slice(11, -1)}`;
const microsecondsIfAny = (iso: string): string => `${withSpace(iso)}000`.replace('.000000', '');

// These decide stored values, so they can never change.
const STYLES = {
  iso: (iso) => iso,
  typeorm: withSpace,
  prisma: (iso) => `${iso.slice(0, -1)}+00:00`,
  sequelize: (iso) => `${withSpace(iso)} +00:00`,
  django: microsecondsIfAny,
  rails: microsecondsIfAny,
  sqlalchemy: (iso) => `${withSpace(iso)}000`,
  'ef-core': sqlDateTime,
} satisfies Record<string, (iso: string) => string>;

/**
 * A `Date` as text in UTC: ISO 8601, or as another program writes it on SQLite. Every style reads all the others, unless
 * `strict` is set, which makes filters plain comparisons.
 *
 * @example
 * c.dateAsString({ style: 'django' }).encode(new Date(250)); // '1970-01-01 00:00:00.250000'
 */
export function dateAsString(options?: {
  readonly style?: 'iso' | 'typeorm' | 'prisma' | 'sequelize' | 'django' | 'rails' | 'sqlalchemy' | 'ef-core';
  readonly strict?: boolean;
}): Converter<Date, string> {
  const { style = 'iso', strict } = checkedOptions('dateAsString', options, { style: 'string', strict: 'boolean' });
  checkChoiceOption('style', style, Object.keys(STYLES));
  const settings = { ...(style !== 'iso' && { style }), ...(strict && { strict }) };
  return storedDate({
    ...dateText(style === 'iso' ? formatIsoTime : (time) => STYLES[style](formatIsoTime(time)), strict),
    storage: { kind: 'text' },
    layout: { name: 'dateAsString', ...(Object.keys(settings).length > 0 && { settings }) },
  });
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
  const { unit, truncate } = checkedOptions('dateAsEpoch', options, { unit: 'string', truncate: 'boolean' });
  checkChoiceOption('unit', unit, ['ms', 's']);
  const [step, base] = [unit === 's' ? 1000 : 1, safeInt()];
  const read = traitsOf(base).reader({ origin: 'column' });
  return storedDate({
    storage: base.storage,
    layout: { name: 'dateAsEpoch', settings: { unit } },
    encodeTime(time) {
      if (truncate || time % step === 0) return Math.floor(time / step);
      throw refusal(
        'PRECISION_LOSS',
        new Date(time).toISOString(),
        'a whole second',
        'Round it, or set truncate: true.',
      );
    },
    decodeTime: (stored) => read(stored) * step,
    nearestTime: (time, direction) => (direction === 'up' ? Math.ceil(time / step) : Math.floor(time / step)) + 0,
  });
}

/**
 * A `Date` as .NET ticks: 100 nanoseconds each, from the year 1. Ticks within a millisecond are dropped on read.
 *
 * @example
 * c.dateAsTicks().encode(new Date(0)); // 621355968000000000n
 */
export function dateAsTicks(...extra: []): Converter<Date, bigint> {
  checkNoOptions('dateAsTicks', extra);
  return storedDate({ ...ticks(0n), layout: { name: 'dateAsTicks' }, dateForm: 'ticks' });
}

/**
 * A `Date` as .NET's `DateTime.ToBinary()`. It writes the kind UTC and reads every kind, an unspecified one as UTC.
 *
 * @example
 * c.dateAsBinary().encode(new Date(0)); // 5233041986427387904n
 */
export function dateAsBinary(...extra: []): Converter<Date, bigint> {
  checkNoOptions('dateAsBinary', extra);
  return storedDate({ ...ticks(UTC_KIND), layout: { name: 'dateAsBinary' }, dateForm: 'binary' });
}

function ticks(kind: bigint): DateFormat<bigint> {
  const base = int64();
  const read = (stored: unknown): bigint => {
    // .NET turns a local time to UTC before it sets the bits.
    const count = kind ? base.decode(stored as bigint) & (UTC_KIND - 1n) : base.decode(stored as bigint);
    if (count < 0n) throw outsideYears(stored);
    return count;
  };
  return {
    storage: base.storage,
    encodeTime: (time) => BigInt(time) * TICKS_PER_MILLISECOND + TICKS_AT_EPOCH + kind,
    decodeTime: (stored) => Number(read(stored) / TICKS_PER_MILLISECOND - TICKS_AT_EPOCH / TICKS_PER_MILLISECOND),
    hasFinerDigits: (stored) => read(stored) % TICKS_PER_MILLISECOND !== 0n,
  };
}
