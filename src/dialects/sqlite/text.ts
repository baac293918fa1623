import { sqlDateTime } from '../../core/formats/moment.js';
import { checkLength } from '../../core/formats/unicode.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { quoteText } from '../quoting.js';
import type { DriverValue } from '../sql-fragment.js';

const LOOKS_NUMERIC = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

export function textHandler(columnType: ColumnType, spell: (text: string) => string = String): TypeHandler<string> {
  const toDriver = (stored: string): string => checkLength(spell(stored), columnType.length);
  return { columnType, queryable: 'order', toDriver, literal: (stored) => quoteText(toDriver(stored)) };
}

/** Spelled as CURRENT_TIMESTAMP spells it, so that the two sort together. */
export function timestampHandler(columnType: ColumnType): TypeHandler<string> {
  // In its own datetime columns, TypeORM writes exactly three decimals.
  const withMilliseconds = (text: DriverValue): string => String(text).padEnd(20, '.').padEnd(23, '0');
  const alsoSpelled = columnType.name === 'datetime' ? withMilliseconds : undefined;
  return { ...textHandler(columnType, sqlDateTime), now: 'CURRENT_TIMESTAMP', alsoSpelled };
}

/** A column of numeric affinity would store '007' as 7. */
export function checkNotNumeric(text: string): string {
  if (!LOOKS_NUMERIC.test(text.trim())) return text;
  const expected = 'text that SQLite does not turn into a number in a column of this type';
  throw refusal('PRECISION_LOSS', text, expected, 'Declare the column as text.');
}
