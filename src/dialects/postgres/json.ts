import { ConversionError, partsOf } from '../../core/conversion-error.js';
import type { JsonValue } from '../../core/converter.js';
import { under } from '../../core/documents/path.js';
import { parseJsonText } from '../../core/formats/json-text.js';
import { formatNumeral, parseNumeral } from '../../core/formats/numeral.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { COLUMN, COLUMN_AS_TEXT, fragment, type SqlFragment } from '../sql-fragment.js';
import { checkNoNul, parsedAs } from './text.js';

// No jsonb value has this key, so it can stand for a failure, also in a result cache.
const UNREADABLE = '\0unreadable';

// A document with a long number is selected as its text, under this key, for us to parse. Others stay as they are.
const AS_TEXT = '\u0001text';
const KEEPING_LONG_NUMBERS = fragment`CASE WHEN ${COLUMN_AS_TEXT} ~ '(^|[ :,[-])[0-9][0-9.]{15}' THEN jsonb_build_object(chr(1) || 'text', ${COLUMN_AS_TEXT}) ELSE CAST(${[COLUMN]} AS JSONB) END`;

/** Drivers parse `json` and `jsonb` themselves. Parsing again would turn the JSON string "123" into a number. */
export function jsonHandler(columnType: ColumnType): TypeHandler<JsonValue> {
  return {
    columnType,
    queryable: 'equality',
    comparable: columnType.name === 'jsonb' ? undefined : asJsonb,
    toDriver: spellJson,
    fromDriver(raw) {
      const { [UNREADABLE]: problem, [AS_TEXT]: text } = raw as Record<string, unknown>;
      if (typeof problem === 'string') throw new ConversionError('PRECISION_LOSS', problem);
      return typeof text === 'string' ? parseJsonText(text) : raw;
    },
    operand: (text) => parsedAs(columnType.name, text),
    insideJson: KEEPING_LONG_NUMBERS,
    unparsed: KEEPING_LONG_NUMBERS,
    literal: (stored) => quoteText(printAsJsonb(stored)),
  };
}

export function asJsonb(text: SqlFragment): SqlFragment {
  return parsedAs('jsonb', text);
}

/** Parses as a driver would, but a number that would be rounded fails the value's converter, and not the whole query. */
export function parseJsonColumn(text: string): unknown {
  try {
    return parseJsonText(text);
  } catch (error) {
    return { [UNREADABLE]: partsOf(error as ConversionError).problem };
  }
}

export function spellJson(value: JsonValue): string {
  if (typeof value === 'object' && value !== null && AS_TEXT in value) {
    throw refusal('INVALID_CHARACTER', AS_TEXT, 'another top-level key, as this one is reserved', 'Rename it.');
  }
  const text = JSON.stringify(value);
  if (text.includes('\\u0000')) checkStrings(value);
  return text;
}

function checkStrings(value: JsonValue): void {
  if (typeof value === 'string') checkNoNul(value);
  if (typeof value !== 'object' || value === null) return;
  for (const [key, child] of Object.entries(value)) {
    try {
      checkNoNul(key);
      checkStrings(child);
    } catch (error) {
      throw under(error, Array.isArray(value) ? Number(key) : key);
    }
  }
}

/** As the catalogue prints a default, so that comparing schemas finds no change. */
function printAsJsonb(value: JsonValue): string {
  if (typeof value === 'number') return formatNumeral(parseNumeral(String(value)));
  if (typeof value !== 'object' || value === null) return spellJson(value);
  if (Array.isArray(value)) return `[${value.map(printAsJsonb).join(', ')}]`;
  const entries = Object.entries(value).sort(([a], [b]) => compareKeys(a, b));
  return `{${entries.map(([key, child]) => `${spellJson(key)}: ${printAsJsonb(child)}`).join(', ')}}`;
}

/** jsonb orders keys by their length in UTF-8, then by their bytes. */
function compareKeys(first: string, second: string): number {
  const encoder = new TextEncoder();
  const [a, b] = [encoder.encode(first), encoder.encode(second)];
  const at = a.findIndex((byte, index) => byte !== b[index]);
  return a.length - b.length || (a[at] ?? 0) - (b[at] ?? 0);
}
