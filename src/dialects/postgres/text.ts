import { checkLength } from '../../core/formats/unicode.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { precisionLost } from '../precision-lost.js';
import { quoteText } from '../quoting.js';
import { COLUMN, fragment, type SqlFragment } from '../sql-fragment.js';

/** Every Postgres driver sends text as it is, and the server parses it as the column's type. */
export function sentAsText<Stored>(
  columnType: ColumnType,
  spell: (stored: Stored) => string = String,
): TypeHandler<Stored> {
  return { columnType, queryable: 'order', toDriver: spell, literal: (stored) => quoteText(spell(stored)) };
}

/** Told a parameter's type, some drivers encode its text once more. */
export function parsedAs(type: string, text: SqlFragment): SqlFragment {
  return fragment`CAST(CAST(${text} AS TEXT) AS ${[type.toUpperCase()]})`;
}

export function textHandler(columnType: ColumnType): TypeHandler<string> {
  const check = (text: string): string => checkLength(checkNoNul(text), columnType.length);
  if (columnType.name !== 'character') return { ...sentAsText(columnType, check), nearest: checkNoNul };
  // char(n) pads with spaces, so a space of our own could not be told from the padding.
  const checkUnpadded = (text: string): string => {
    if (!text.endsWith(' ')) return check(text);
    throw refusal('PRECISION_LOSS', text, 'no trailing space in a char(n) column', 'Trim it, or use varchar.');
  };
  return {
    ...sentAsText(columnType, checkUnpadded),
    fromDriver: (raw) => (typeof raw === 'string' ? unpad(raw) : raw),
  };
}

/** In a plain literal, standard_conforming_strings decides what a backslash is. TypeORM compares in lower case. */
export function withEscapedBackslashes(sql: string): string {
  return sql.replace(/(?:"[^"]*")+|(?:'[^']*')+/g, (quoted) =>
    quoted.startsWith("'") && quoted.includes('\\') ? `e${quoted.replaceAll('\\', '\\\\')}` : quoted,
  );
}

// A cast to text would not do, as it spells some types in another way: an inet gets its mask.
export const AS_PRINTED = fragment`CASE WHEN num_nulls(${[COLUMN]}) = 0 THEN format('%s', ${[COLUMN]}) END`;

// These have no equality, or one that compares only the area or the number of points.
const COMPARED_AS_TEXT = ['point', 'box', 'path', 'polygon', 'circle', 'xml', 'jsonpath'];
// The types that drivers have encoders for. A cast to another, such as bit, could cut the value.
const ENCODED_BY_DRIVERS = /^(?:jsonb?|boolean|bytea|date|timestamp with(?:out)? time zone)$/;

/** A type that only Postgres understands, and that a driver must not parse. */
export function ownTypeHandler(columnType: ColumnType): TypeHandler<string> {
  const parse = (text: SqlFragment): SqlFragment => parsedAs(columnType.name, text);
  return {
    ...sentAsText(columnType, checkNoNul),
    ...(COMPARED_AS_TEXT.includes(columnType.name) && {
      queryable: 'equality',
      comparable: (value) => fragment`CAST(CAST(${value} AS ${[columnType.name.toUpperCase()]}) AS TEXT)`,
    }),
    asText: ENCODED_BY_DRIVERS.test(columnType.name) ? { kind: 'text', spell: String, parse } : undefined,
    fromDriver(raw) {
      if (typeof raw === 'string') return raw;
      throw precisionLost(raw, 'the text that Postgres prints');
    },
    insideJson: AS_PRINTED,
    unparsed: AS_PRINTED,
  };
}

export function checkNoNul(text: string): string {
  if (!text.includes('\0')) return text;
  throw refusal(
    'INVALID_CHARACTER',
    text,
    'no NUL character, which Postgres cannot store',
    'Remove it, or use bytes().',
  );
}

function unpad(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}
