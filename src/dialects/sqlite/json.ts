import type { PathSegment } from '../../core/conversion-error.js';
import type { Storage } from '../../core/converter.js';
import { fromBase64, toBase64 } from '../../core/formats/base64.js';
import { parseJsonText } from '../../core/formats/json-text.js';
import type { TypeHandler } from '../dialect.js';
import { combined } from '../filters.js';
import { quoteText } from '../quoting.js';
import { bound, fragment, OUTER_SPACE, type SqlFragment } from '../sql-fragment.js';
import { narrowed } from './numbers.js';

// Keywords and aliases are in upper case, because TypeORM replaces any word that is also the name of a property. A
// document enters json_tree under an alias, because a column named "value" or "key" would mean the function's own.

export function jsonHandler(asText: TypeHandler): TypeHandler {
  return {
    ...asText,
    queryable: 'equality',
    // A column declared as json has numeric affinity, so a top-level number comes back as a number.
    fromDriver: (raw) => (typeof raw === 'string' ? parseJsonText(raw) : narrowed(raw)),
    comparable: nodesOf,
  };
}

/** A document's nodes in the order of their paths, which is the same text whatever its key order and spacing. */
function nodesOf(document: SqlFragment): SqlFragment {
  const node = [
    "CASE WHEN TYPE IN ('integer', 'real') THEN json_array(FULLKEY, ATOM + 0.0) ELSE json_array(FULLKEY, TYPE, ATOM) END",
  ];
  return fragment`(SELECT group_concat(JSON_NODE) FROM (SELECT ${node} AS JSON_NODE FROM (SELECT ${document} AS JSON_TEXT), json_tree(JSON_TEXT) ORDER BY FULLKEY))`;
}

export function field(
  document: SqlFragment,
  path: readonly PathSegment[],
  { kind }: Storage,
  handler: TypeHandler,
): [SqlFragment, TypeHandler] {
  const value = fragment`json_extract(${document}, ${jsonPath(path)})`;
  if (kind === 'json') return [fragment`NULLIF(${document} -> ${jsonPath(path)}, 'null')`, handler];
  if (kind === 'timestamp') return [asColumnTimestamp(value), handler];
  if (kind === 'dateTime') return [fragment`replace(${value}, 'T', ' ')`, handler];
  if (kind === 'bytes') {
    const toDriver = (stored: unknown): string => toBase64(stored as Uint8Array);
    return [
      value,
      { ...handler, queryable: 'equality', toDriver, fromDriver: fromBase64, insideJson: undefined, asText: undefined },
    ];
  }
  if (kind === 'int64') return [fragment`CAST(${value} AS INTEGER)`, handler];
  const type = handler.columnType.name;
  return [type === 'integer' ? value : fragment`CAST(${value} AS ${[type.toUpperCase()]})`, handler];
}

/** Our own spelling keeps all its digits. Any other goes through SQLite's parser, which knows offsets. */
function asColumnTimestamp(text: SqlFragment): SqlFragment {
  const own = fragment`replace(substr(${text}, 1, 19), 'T', ' ') || rtrim(rtrim(substr(${text}, 20), '0Z'), '.')`;
  const parsed = fragment`rtrim(rtrim(strftime('%F %R:%f', ${text}), '0'), '.')`;
  return fragment`CASE WHEN ${text} LIKE '%.%Z' THEN ${own} ELSE ${parsed} END`;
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

export function arrayHas(array: SqlFragment, items: readonly SqlFragment[], areScalars: boolean): SqlFragment {
  const matches = items.map((item) =>
    areScalars
      ? fragment`ATOM IS json_extract(${item}, '$')`
      : fragment`${nodesOf(['JSON_LIST -> ITEM_PATH'])} = ${nodesOf(item)}`,
  );
  const rows = fragment`SELECT JSON_LIST, FULLKEY AS ITEM_PATH, ATOM FROM (SELECT ${array} AS JSON_LIST), json_each(JSON_LIST)`;
  return fragment`CASE WHEN ${array} IS NOT NULL THEN EXISTS (SELECT 1 FROM (${rows}) WHERE ${combined(matches, 'OR')}) END`;
}

export function listHas(
  list: SqlFragment,
  separator: string,
  condition: (part: SqlFragment) => SqlFragment,
): SqlFragment {
  const mark = bound(separator);
  const at = fragment`instr(LIST_REST, ${mark})`;
  const next = fragment`SELECT substr(LIST_REST, 1, ${at} - 1), substr(LIST_REST, ${at} + length(${mark})) FROM LIST_ITEMS WHERE ${at} > 0`;
  const items = fragment`WITH RECURSIVE LIST_ITEMS(LIST_ITEM, LIST_REST) AS (SELECT NULL, ${list} || ${mark} UNION ALL ${next})`;
  const part = fragment`trim(LIST_ITEM, ${bound(OUTER_SPACE)})`;
  return fragment`CASE WHEN ${list} IS NOT NULL THEN EXISTS (${items} SELECT 1 FROM LIST_ITEMS WHERE ${condition(part)}) END`;
}
