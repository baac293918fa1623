import type { Storage } from '../../core/converter.js';
import { spellDay } from '../../core/base/date-only.js';
import { isDate } from '../../core/built-in-objects.js';
import { DAY } from '../../core/formats/iso-time.js';
import {
  formatMoment,
  isWithinYears,
  parseMoment,
  parseTime,
  sqlDateTime,
  type Moment,
} from '../../core/formats/moment.js';
import { refusal } from '../../core/refusals.js';
import type { Direction } from '../../core/traits.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { precisionLost } from '../precision-lost.js';
import { wallClockOf } from '../wall-clock.js';
import { sentAsText } from './text.js';

const MAX_DECIMALS = 6;

/** Always text: `pg` would write a `Date` in the process's zone, and lose the seconds of an old offset. */
export function timestampHandler(columnType: ColumnType, storage: Storage): TypeHandler<string> {
  const hasZone = columnType.name === 'timestamp with time zone';
  const clock = wallClockOf(hasZone ? { kind: 'timestamp' } : storage);
  const suffix = hasZone ? '+00' : '';
  const read = (raw: unknown): unknown => {
    if (isDate(raw) && !hasZone) throw precisionLost(raw, 'a timestamp without time zone as text');
    return storage.isStrict ? clock.read(raw) : raw;
  };
  const spell = (iso: string): string => {
    const text = sqlDateTime(clock.write(iso));
    return columnType.name === 'date' ? spellDay(text) : checkDecimals(text, columnType) + suffix;
  };
  return {
    ...sentAsText(columnType, spell),
    nearest(iso, direction) {
      const wall = clock.nearest(iso, direction);
      if (typeof wall === 'number') return wall;
      const moment = parseMoment(wall);
      const near = columnType.name === 'date' ? toDay(moment, direction) : toMicrosecond(moment, direction);
      return isWithinYears(near.second) ? sqlDateTime(formatMoment(near)) + suffix : Infinity;
    },
    fromDriver: hasZone && !storage.isStrict ? undefined : read,
    now: hasZone ? 'now()' : "timezone('utc', now())",
    needsOwnNow: !hasZone,
  };
}

export function timeHandler(columnType: ColumnType): TypeHandler<string> {
  return {
    ...sentAsText(columnType, (time: string) => checkDecimals(time, columnType)),
    nearest(time, direction) {
      const near = toMicrosecond(parseTime(time), direction);
      return near.second < DAY ? formatMoment(near).slice(11) : Infinity;
    },
  };
}

/** A day in a timestamp column is its midnight, in UTC if the column has a zone. */
export function dateHandler(columnType: ColumnType): TypeHandler<string> {
  if (columnType.name === 'date')
    return { ...sentAsText(columnType), fromDriver: (raw) => (isDate(raw) ? localDay(raw) : raw) };
  const timestamps = timestampHandler(columnType, { kind: 'timestamp', isStrict: true });
  const spell = (day: string): string => String(timestamps.toDriver(`${day}T00:00:00`));
  return {
    ...sentAsText(columnType, spell),
    fromDriver: (raw) => timestamps.fromDriver?.(isDate(raw) && !timestamps.needsOwnNow ? raw.toISOString() : raw),
  };
}

function toMicrosecond({ second, fraction }: Moment, direction: Direction): Moment {
  const count = Number(fraction.slice(0, MAX_DECIMALS).padEnd(MAX_DECIMALS, '0'));
  const near = direction === 'up' && fraction.length > MAX_DECIMALS ? count + 1 : count;
  return {
    second: second + Math.floor(near / 1e6) * 1000,
    fraction: String(near % 1e6)
      .padStart(MAX_DECIMALS, '0')
      .replace(/0+$/, ''),
    offset: 0,
  };
}

function toDay({ second, fraction }: Moment, direction: Direction): Moment {
  const day = direction === 'up' ? Math.ceil((second + (fraction ? 1 : 0)) / DAY) : Math.floor(second / DAY);
  return { second: day * DAY, fraction: '', offset: 0 };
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
