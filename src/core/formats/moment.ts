import type { ConversionError } from '../conversion-error.js';
import { refusal, wrongType } from '../refusals.js';
import { formatIsoTime } from './iso-time.js';

/** A point in time with every digit of its fraction. */
export interface Moment {
  /** Milliseconds since 1970 of the whole second, in UTC. */
  readonly second: number;
  /** Digits after the second's decimal point, without trailing zeros. */
  readonly fraction: string;
  /** Seconds east of UTC, if the text named a zone. */
  readonly offset: number | undefined;
}

const FIRST_MILLISECOND = -62_135_596_800_000;
const LAST_MILLISECOND = 253_402_300_799_999;

// Postgres prints in the session's zone, where year 1 can become 1 BC, year 9999 can become 10000, and an old
// offset has seconds.
const DATE_TIME =
  /^(\d{4,5})-(\d\d)-(\d\d)(?:[T ](\d\d:[\d:.]+) ?(Z|UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::?([0-5]\d))?)?)?)?( BC)?$/i;
const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/;

/** Reads ISO 8601 and SQL spellings. Text without a zone is UTC, never local time. */
export function parseMoment(value: unknown): Moment {
  if (typeof value !== 'string') throw wrongType(value, 'a date as ISO 8601 text');
  const match = DATE_TIME.exec(value.trim());
  if (!match) {
    throw refusal('INVALID_FORMAT', value, 'a date such as 2024-03-09 or 2024-03-09T14:05:00Z', 'Use ISO 8601.');
  }
  const [, year, month, day, clock = '00:00', zone, sign, hours = '0', minutes = '0', seconds = '0', era] = match;
  const midnight = new Date(0);
  midnight.setUTCFullYear(era ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
  if (midnight.getUTCMonth() !== Number(month) - 1) {
    throw refusal('OUT_OF_RANGE', value, 'a day that exists', 'Check the month and the day.');
  }
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  const time = parseTime(clock);
  const second = midnight.getTime() + time.second - offset * 1000;
  if (!isWithinYears(second)) throw outsideYears(value);
  return { second, fraction: time.fraction, offset: zone === undefined ? undefined : offset };
}

/** Reads a time of day as that time on 1970-01-01. */
export function parseTime(value: unknown): Moment {
  if (typeof value !== 'string') throw wrongType(value, 'a time as text');
  const match = TIME.exec(value.trim());
  if (!match) {
    throw refusal('INVALID_FORMAT', value, 'a time from 00:00:00 to 23:59:59', 'Use 24 hours and at most 9 decimals.');
  }
  const [, hours, minutes, seconds = '0', fraction = ''] = match;
  const second = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
  return { second, fraction: fraction.replace(/0+$/, ''), offset: undefined };
}

/** `2024-03-09T14:05:00.25`, with at least `minDecimals` digits of fraction. */
export function formatMoment({ second, fraction }: Moment, minDecimals = 0): string {
  const decimals = fraction.padEnd(minDecimals, '0');
  return formatIsoTime(second).slice(0, 19) + (decimals && `.${decimals}`);
}

export function isWithinYears(milliseconds: number): boolean {
  return milliseconds >= FIRST_MILLISECOND && milliseconds <= LAST_MILLISECOND;
}

export function outsideYears(found: unknown): ConversionError {
  return refusal('OUT_OF_RANGE', found, 'a date in the years 1 to 9999', 'Check the value and its unit.');
}

/** Respells our own ISO text as SQL prints it: `2024-03-09 14:05:00.25`. */
export function sqlDateTime(iso: string): string {
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}${iso.slice(19).replace(/\.?0*Z?$/, '')}`;
}

/** For a strict converter, which reads no other text than the one it writes. */
export function checkAsWritten(stored: unknown, written: string): string {
  if (stored === written) return written;
  const advice = 'Leave strict out until rewriteColumn() has run, or for good if other programs write here.';
  throw refusal('INVALID_FORMAT', stored, 'exactly the text that this strict converter writes', advice);
}

/** Milliseconds since 1970, without any finer digits. */
export function millisecondOf({ second, fraction }: Moment): number {
  return second + Number(fraction.slice(0, 3).padEnd(3, '0'));
}
