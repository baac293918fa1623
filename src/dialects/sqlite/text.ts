import type { Storage } from '../../core/converter.js';
import { sqlDateTime } from '../../core/formats/moment.js';
import { checkLength } from '../../core/formats/unicode.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { fragment, type SqlFragment } from '../sql-fragment.js';
import { timestampsAsText } from '../text-column.js';

const LOOKS_NUMERIC = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function textHandler(columnType: ColumnType, spell: (text: string) => string = String): TypeHandler<string> {
  const toDriver = (stored: string): string => checkLength(spell(stored), columnType.length);
  return {
    columnType,
    queryable: 'order',
    toDriver,
    nearest: String,
    literal: (stored) => quoteText(toDriver(stored)),
  };
}

/** Spelled as CURRENT_TIMESTAMP spells it, so that the two sort together, or as TypeORM does in a column of its type. */
export function timestampHandler(columnType: ColumnType, storage: Storage): TypeHandler<string> {
  // TypeORM takes a text with fewer than three decimals for local time.
  const withMilliseconds = (iso: string): string => sqlDateTime(iso).padEnd(20, '.').padEnd(23, '0');
  const spell = columnType.name === 'datetime' && !columnType.isLinked ? withMilliseconds : sqlDateTime;
  return { ...timestampsAsText(storage, textHandler(columnType), spell), now: 'CURRENT_TIMESTAMP' };
}

/** Takes the text apart itself, since SQLite's parser rounds a fraction and knows few forms of an offset. */
export function dateKey(value: SqlFragment, decimals: number): SqlFragment {
  const text = trimmed(value);
  const day = fragment`substr(${text}, 1, 10)`;
  // The number hhmmss with its sign.
  const offset = fragment`CAST(substr(replace(ltrim(substr(${text}, 17), '0123456789:. '), ':', '') || '000000', 1, 7) AS INTEGER)`;
  const second = fragment`CASE WHEN substr(${text}, 17, 1) = ':' THEN substr(${text}, 18, 2) ELSE 0 END`;
  const shift = fragment`${second} - ${offset} / 10000 * 3600 - ${offset} / 100 % 100 * 60 - ${offset} % 100`;
  const digits = fragment`CASE WHEN substr(${text}, 20, 1) = '.' THEN CAST('1' || substr(${text}, 21) AS INTEGER) ELSE 1 END`;
  const whole = fragment`datetime(${day} || ' ' || substr(${text} || ' 00:00', 12, 5), (${shift}) || ' SECONDS')`;
  return fragment`CASE WHEN date(${day}, '+0 DAYS') = ${day} THEN ${whole} || '.' || substr(${digits} || '000000000', 2, ${[String(decimals)]}) END`;
}

export function trimmed(text: SqlFragment): SqlFragment {
  return fragment`trim(${text}, char(32, 9, 13, 10))`;
}

/** A column of numeric affinity would store '007' as 7. */
export function checkNotNumeric(text: string): string {
  if (!LOOKS_NUMERIC.test(text.trim())) return text;
  const expected = 'text that SQLite does not turn into a number in a column of this type';
  throw refusal('PRECISION_LOSS', text, expected, 'Declare the column as text.');
}
