import { isBytes, isDate } from '../../core/built-in-objects.js';
import { refusal } from '../../core/refusals.js';
import { changedOnTheWay, isMarked, MARK, type Packable, type Packing } from '../packing.js';
import { quoteText } from '../quoting.js';
import { COLUMN, COLUMN_AS_TEXT, fragment, type SqlFragment } from '../sql-fragment.js';
import { parseJsonColumn } from './json.js';
import { AS_PRINTED } from './text.js';

const marked = (text: SqlFragment): SqlFragment => fragment`chr(1) || ${[quoteText(MARK.slice(1))]} || ${text}`;
// Some drivers drop a leading byte-order mark.
const whole = (text: SqlFragment): SqlFragment =>
  fragment`CASE WHEN ${text} COLLATE "C" ~ E'^[\\\\u0001\\\\uFEFF]' THEN ${marked(text)} ELSE ${text} END`;
// These two do not depend on the session's bytea_output and DateStyle.
const BYTES = fragment`chr(92) || 'x' || encode(CAST(${[COLUMN]} AS BYTEA), 'hex')`;
const DATE = fragment`to_json(${[COLUMN]}) #>> '{}'`;

const OTHER_DATE_STYLE = /^(?:\{(?:NULL,)*"?)?(?:\d\d[/.-]\d\d[/.-]\d{4}|[A-Z][a-z]{2} )/;
// Postgres never prints a Z.
const DATE_AS_JSON = /T[\d:]{8}\.\d{3}Z$/;

const holdsJson = ({ typeName, isOwnType }: Packable): boolean => !isOwnType && /^jsonb?$/.test(typeName);
const holdsDates = ({ typeName, isOwnType }: Packable): boolean => !isOwnType && /^(?:date$|timestamp)/.test(typeName);

export const packing: Packing = {
  pack(column) {
    if (column.isArray) return COLUMN_AS_TEXT;
    if (column.isOwnType) return whole(AS_PRINTED);
    if (holdsJson(column)) return marked(COLUMN_AS_TEXT);
    if (holdsDates(column)) return DATE;
    if (column.typeName === 'bytea') return BYTES;
    return column.kind === 'text' ? whole(COLUMN_AS_TEXT) : COLUMN_AS_TEXT;
  },
  unpacker(column) {
    const [isJson, isDates] = [holdsJson(column), holdsDates(column)];
    const unpackItem = column.isArray && packing.unpacker({ ...column, isArray: false });
    return (raw) => {
      if (isMarked(raw)) return isJson ? parseJsonColumn(raw.slice(MARK.length)) : raw.slice(MARK.length);
      if (isDates && typeof raw === 'string' && OTHER_DATE_STYLE.test(raw)) {
        throw refusal('SETUP_REQUIRED', raw, 'a date in ISO style', "Set the connection's DateStyle to 'ISO'.");
      }
      if (isDates && typeof raw === 'string' && DATE_AS_JSON.test(raw)) {
        // A day or a wall clock was parsed in some zone that we cannot know.
        if (column.typeName.endsWith(' with time zone')) return new Date(raw);
        throw changedOnTheWay(raw);
      }
      if (typeof raw !== 'object' || column.kind === 'json' || isBytes(raw) || isDate(raw)) return raw;
      if (Array.isArray(raw) && unpackItem) return raw.map((item: unknown) => item && unpackItem(item));
      throw changedOnTheWay(raw);
    };
  },
  asTable: (statement, names) => fragment`(${statement}) AS STORED_ROWS(${[names.join(', ')]})`,
};
