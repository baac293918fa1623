import { isDate } from '../../core/built-in-objects.js';
import { DAY } from '../../core/formats/iso-time.js';
import { sqlDateTime } from '../../core/formats/moment.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { precisionLost } from '../precision-lost.js';
import { sentAsText } from './text.js';

const MAX_DECIMALS = 6;

/** Always text in UTC: `pg` would write a `Date` in the process's zone, and lose the seconds of an old offset. */
export function timestampHandler(columnType: ColumnType): TypeHandler<string> {
  const spell = (iso: string): string => checkDecimals(sqlDateTime(iso), columnType);
  if (columnType.name === 'timestamp with time zone') {
    return { ...sentAsText(columnType, (iso: string) => `${spell(iso)}+00`), now: 'now()' };
  }
  return {
    ...sentAsText(columnType, spell),
    now: "timezone('utc', now())",
    needsOwnNow: true,
    fromDriver(raw) {
      if (isDate(raw)) throw precisionLost(raw, 'a timestamp without time zone as text');
      return raw;
    },
  };
}

export function timeHandler(columnType: ColumnType): TypeHandler<string> {
  return sentAsText(columnType, (time: string) => checkDecimals(time, columnType));
}

export function dateHandler(columnType: ColumnType): TypeHandler<string> {
  return { ...sentAsText(columnType), fromDriver: (raw) => (isDate(raw) ? localDay(raw) : raw) };
}

/** Left to itself, `pg` parses a date as midnight in the process's zone. */
function localDay(midnight: Date): string {
  const day = utcMidnightOf(midnight);
  // Where a zone skipped a day, as Samoa did in 2011, two dates give this one value.
  if (!(day - utcMidnightOf(new Date(midnight.getTime() - 1)) === DAY)) throw precisionLost(midnight, 'a date as text');
  return new Date(day).toISOString().slice(0, -14);
}

function utcMidnightOf(date: Date): number {
  return new Date(0).setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
}

function checkDecimals(text: string, { precision = MAX_DECIMALS }: ColumnType): string {
  const point = text.indexOf('.');
  if (point < 0 || text.length - point - 1 <= precision) return text;
  const expected = `at most ${precision} decimals of a second, as Postgres would round the rest`;
  throw refusal('PRECISION_LOSS', text, expected, 'Round the value first.');
}
