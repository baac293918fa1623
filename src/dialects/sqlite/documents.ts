import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { PathSegment } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { fromBase64, toBase64 } from '../../core/formats/base64.js';
import { traitsOf } from '../../core/traits.js';
import type { Documents, Field } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { bound, combined, fragment, joined, type SqlFragment } from '../sql-fragment.js';
import { canonicalTimestamp, canonicalTimestamps } from '../text-column.js';
import { asJsonText } from './json.js';
import { isNumeral, isWide } from './numbers.js';
import { dateKey, textHandler } from './text.js';
import { handlerFor } from './types.js';

// Keywords and aliases are in upper case, because TypeORM replaces any word that is also the name of a property. A
// document enters json_each under an alias, because a column named "value" or "key" would mean the function's own.

// An item as JSON of its own. Looking it up in the list by its path would take quadratic time.
const ITEM =
  "CASE WHEN TYPE IN ('object', 'array') THEN VALUE WHEN TYPE IN ('true', 'false', 'null') THEN TYPE " +
  "WHEN TYPE = 'text' THEN json_quote(ATOM) ELSE quote(ATOM) END";
// A function takes at most 127 arguments.
const PATHS_AT_ONCE = 100;

export const documents: Documents = {
  expandsCommonTables: true,
  of(column, handler, isContainer) {
    // This also makes text of a blob.
    const text = fragment`ltrim(${asJsonText(column, handler)}, char(65279))`;
    const inner = isContainer
      ? fragment`WHEN 'text' THEN iif(json_valid(${text} ->> '$'), ${text} ->> '$', NULL) `
      : [];
    return fragment`CASE WHEN json_valid(${text}) THEN CASE json_type(${text}) WHEN 'null' THEN NULL ${inner}ELSE ${text} END END`;
  },
  isJsonNull: (column, handler) => fragment`${asJsonText(column, handler)} IN ('null', CAST('null' AS BLOB))`,
  child,
  field,
  withoutKeys(object, keys) {
    let rest = object;
    for (let start = 0; start < keys.length; start += PATHS_AT_ONCE) {
      const paths = keys.slice(start, start + PATHS_AT_ONCE).map((key) => jsonPath([key]));
      rest = fragment`json_remove(${rest}, ${joined(paths, ', ')})`;
    }
    return ifOfType('object', object, rest);
  },
  tuple: (parts) =>
    fragment`(${joined(
      parts.map((part) => fragment`quote(${part})`),
      " || ',' || ",
    )})`,
  collect(kind, json, keyOf) {
    const keys = fragment`${keyOf(['LIST_ITEM'])} AS ITEM_KEY FROM ${rowsOf(json, [ITEM])}`;
    const all = {
      array: fragment`quote(ITEM_KEY)) FROM (SELECT ${keys} ORDER BY LIST_KEY)`,
      set: fragment`quote(ITEM_KEY)) FROM (SELECT DISTINCT ${keys} ORDER BY 1)`,
      record: fragment`quote(LIST_KEY) || ':' || NULLIF(quote(ITEM_KEY), 'NULL')) FROM (SELECT LIST_KEY, ${keys} ORDER BY 1)`,
    }[kind];
    return ifOfType(kind === 'record' ? 'object' : 'array', json, fragment`ifnull((SELECT group_concat(${all}), '')`);
  },
  isAmongItems: (key, array, keyOf) =>
    ifOfType('array', array, fragment`${key} IN (SELECT ${keyOf(['LIST_ITEM'])} FROM ${rowsOf(array, [ITEM])})`),
  someItem: (array, condition) => someRow(array, [ITEM], condition(['LIST_ITEM'])),
  hasScalar: (array, items) =>
    someRow(
      array,
      ['VALUE'],
      combined(
        items.map((item) => fragment`LIST_ITEM IS json_extract(${item}, '$')`),
        'OR',
      ),
    ),
};

/** A value that is not of its kind stays text, so that selecting it fails. */
function field(document: SqlFragment, path: readonly PathSegment[], converter: AnyConverter): Field {
  const [{ storage }, { kind }] = [converter, converter.storage];
  const [value, handler] = [fragment`json_extract(${joined(pastQuotes(document, path), ', ')})`, handlerFor(storage)];
  const using = (expression: (name: SqlFragment) => SqlFragment): SqlFragment =>
    fragment`(SELECT ${expression(['FIELD_VALUE'])} FROM (SELECT ${value} AS FIELD_VALUE))`;
  // Any text sorts after every number.
  const ifReadable = (number: SqlFragment): SqlFragment => fragment`NULLIF(min(${number}, ''), '')`;
  if (kind === 'json') return { expression: fragment`NULLIF(${child(document, path)}, 'null')`, handler };
  if (kind === 'timestamp' || kind === 'dateTime') {
    const decimals = traitsOf(converter).search.dateForm ? 3 : 9;
    return {
      expression: using((text) => canonicalTimestamp(dateKey(text, decimals), text)),
      handler: canonicalTimestamps(storage, textHandler({ name: 'text' }), 'min'),
    };
  }
  if (kind === 'bytes') {
    const toDriver = (stored: unknown): string => toBase64(stored as Uint8Array);
    const asBase64 = { toDriver, fromDriver: fromBase64, insideJson: undefined, asText: undefined };
    return { expression: value, handler: { ...handler, queryable: 'equality', ...asBase64 } };
  }
  if (kind === 'bool') {
    const read = (text: SqlFragment): SqlFragment =>
      fragment`CASE WHEN lower(trim(${text})) IN ('t', 'true', '1') THEN 1 WHEN lower(trim(${text})) IN ('f', 'false', '0') THEN 0 ELSE ${text} END`;
    return { expression: using(read), handler: { ...handler, ifReadable } };
  }
  if (handler.columnType.name === 'text' && !storage.isNumber)
    return { expression: fragment`CAST(${value} AS TEXT)`, handler };
  return {
    // A whole number becomes an integer, so that it is also printed in one way.
    expression: using(
      (text) =>
        fragment`CASE WHEN ${text} = CAST(${text} AS INTEGER) THEN CAST(${text} AS INTEGER) WHEN ${isNumeral(text)} THEN CAST(${text} AS NUMERIC) ELSE ${text} END`,
    ),
    handler: { ...(isWide(storage) ? handlerFor({ kind, precision: DOUBLE_DIGITS, scale: 0 }) : handler), ifReadable },
  };
}

function ifOfType(type: 'object' | 'array', json: SqlFragment, value: SqlFragment): SqlFragment {
  return fragment`CASE WHEN json_type(${json}) = ${[quoteText(type)]} THEN ${value} END`;
}

function rowsOf(json: SqlFragment, item: SqlFragment): SqlFragment {
  return fragment`(SELECT KEY AS LIST_KEY, ${item} AS LIST_ITEM FROM (SELECT ${json} AS JSON_LIST), json_each(JSON_LIST))`;
}

function someRow(array: SqlFragment, item: SqlFragment, condition: SqlFragment): SqlFragment {
  return ifOfType('array', array, fragment`EXISTS (SELECT 1 FROM ${rowsOf(array, item)} WHERE ${condition})`);
}

function child(document: SqlFragment, path: readonly PathSegment[]): SqlFragment {
  return fragment`(${joined(pastQuotes(document, path), ' -> ')})`;
}

/** A document and a path into it. Before SQLite 3.45 no path can name a key with a quote, so that one is searched for. */
function pastQuotes(document: SqlFragment, path: readonly PathSegment[]): [SqlFragment, SqlFragment] {
  const at = path.findIndex((segment) => String(segment).includes('"'));
  if (at < 0) return [document, jsonPath(path)];
  const rows = rowsOf(child(document, path.slice(0, at)), [ITEM]);
  const found = fragment`(SELECT LIST_ITEM FROM ${rows} WHERE LIST_KEY = ${bound(path[at] as string)})`;
  return pastQuotes(found, path.slice(at + 1));
}

/** A plain path is written out, so that the expression matches an index on it. Any other is bound. */
function jsonPath(path: readonly PathSegment[]): SqlFragment {
  const label = (key: string): string =>
    JSON.stringify(key).replace(/\\(.)/g, (escape, character) => (character === '"' ? '\\u0022' : escape));
  const steps = path.map((segment) =>
    typeof segment === 'number' ? `[${segment}]` : `.${/^\w+$/.test(segment) ? segment : label(segment)}`,
  );
  const text = `$${steps.join('')}`;
  return text.includes('"') ? bound(text) : [quoteText(text)];
}

export function listHas(
  list: SqlFragment,
  separator: string,
  condition: (part: SqlFragment) => SqlFragment,
): SqlFragment {
  // Cutting off part after part would take quadratic time, so the text becomes a JSON array. No sound text has this
  // lone surrogate, and no escape in JSON can be taken for it.
  const mark = ['char(55296)'];
  const quoted = fragment`json_quote(replace(NULLIF(${list}, ''), ${bound(separator)}, ${mark}))`;
  const rows = rowsOf(fragment`'[' || replace(${quoted}, ${mark}, '","') || ']'`, ['VALUE']);
  return fragment`CASE WHEN ${list} IS NOT NULL THEN EXISTS (SELECT 1 FROM ${rows} WHERE ${condition(['LIST_ITEM'])}) END`;
}
