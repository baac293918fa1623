import { parseJsonText } from '../../core/formats/json-text.js';
import type { TypeHandler } from '../dialect.js';
import { fragment, type SqlFragment } from '../sql-fragment.js';
import { affinityOf } from './affinity.js';
import { isSplitReal, REAL_IN_JSON, realOf } from './reals.js';

// Keywords and aliases are in upper case, because TypeORM replaces any word that is also the name of a property. A
// document enters json_tree under an alias, because a column named "value" or "key" would mean the function's own.

export function jsonHandler(asText: TypeHandler): TypeHandler {
  return {
    ...asText,
    queryable: 'equality',
    // A column declared as json has numeric affinity, so it holds a top-level number as a number.
    insideJson: affinityOf(asText.columnType) === 'text' ? undefined : REAL_IN_JSON,
    fromDriver(raw) {
      if (typeof raw !== 'string' && typeof raw !== 'bigint') return raw;
      return isSplitReal(raw) ? realOf(raw) : parseJsonText(String(raw));
    },
    comparable: nodesOf,
  };
}

/** TypeORM keeps SQLite's binary JSON in a column of the type jsonb, and selects it as text. */
export function asJsonText(column: SqlFragment, { columnType }: TypeHandler): SqlFragment {
  if (columnType.name !== 'jsonb') return column;
  return fragment`CASE WHEN typeof(${column}) = 'blob' AND json_error_position(${column}) = 0 THEN json(${column}) ELSE ${column} END`;
}

/** A document's nodes in the order of their paths, which is the same text whatever its key order and spacing. */
function nodesOf(document: SqlFragment): SqlFragment {
  const node = [
    "CASE WHEN TYPE IN ('integer', 'real') THEN json_array(FULLKEY, ATOM + 0.0) ELSE json_array(FULLKEY, TYPE, ATOM) END",
  ];
  return fragment`(SELECT group_concat(JSON_NODE) FROM (SELECT ${node} AS JSON_NODE FROM (SELECT ${document} AS JSON_TEXT), json_tree(JSON_TEXT) ORDER BY FULLKEY))`;
}
