import type { Documents, TypeHandler } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { bound, combined, fragment, joined, type SqlFragment } from '../sql-fragment.js';
import { field, follow, NUMBER_CASTS, step } from './fields.js';
import { asJsonb } from './json.js';
import { isNumeral } from './numbers.js';

// Keywords and aliases are in upper case, because TypeORM replaces any word that is also the name of a property.

// With [.backslash.] for the character, since a session's settings can change what that means in a literal.
const JSON_TOKENS =
  '^ *[[{]([][{},[:space:]]|"([^"[.backslash.]]|[[.backslash.]].)*"( *:)?|-?[0-9][-+.0-9eE]*|true|false|null)*[]}][[:space:]]*$'.replaceAll(
    ' *',
    '[[:space:]]*',
  );

export const documents: Documents = {
  of(column, handler, isContainer) {
    const json = parsed(column, handler);
    if (!isContainer) return fragment`NULLIF(${json}, 'null')`;
    const text = fragment`(${json} #>> '{}')`;
    // Before Postgres 16 nothing can test text for JSON, so for a jsonb column its brackets and tokens must do.
    const inner = handler.isJsonText
      ? ifJson(text)
      : fragment`CASE WHEN ${text} ~ ${[quoteText(JSON_TOKENS)]} THEN CAST(${text} AS JSONB) END`;
    return fragment`CASE jsonb_typeof(${json}) WHEN 'string' THEN ${inner} WHEN 'null' THEN NULL ELSE ${json} END`;
  },
  isJsonNull: (column, handler) => fragment`${handler.isJsonText ? column : parsed(column, handler)} = 'null'`,
  child: (document, path) => follow(document, path, 'json'),
  field,
  indexedField(column, handler, path, { kind }) {
    const text = follow(column, path, 'text');
    // Postgres takes a scalar, such as a list that was encoded twice, for its own first item.
    if (handler.isJsonText || path[0] === 0) return undefined;
    if (kind === 'text' || kind === 'json') return { expression: follow(column, path, kind) };
    if (kind === 'date' || kind === 'time') return { expression: fragment`(${text} COLLATE "C")` };
    const type = NUMBER_CASTS[kind];
    return (
      type && { expression: fragment`CAST(${text} AS ${[type]})`, guard: fragment`(${isNumeral(text)}) IS NOT FALSE` }
    );
  },
  withoutKeys: (object, keys) =>
    ifOfType('object', object, fragment`(${object})${keys.flatMap((key) => [' - ', ...step(key)])}`),
  // A function takes at most 100 arguments.
  tuple: (parts) =>
    fragment`(${joined(
      parts.map((part) => fragment`jsonb_build_array(${part})`),
      ' || ',
    )})`,
  collect(kind, json, keyOf) {
    const key = keyOf(['LIST_ITEM']);
    const all = {
      array: fragment`jsonb_agg(${key} ORDER BY LIST_KEY) FROM jsonb_array_elements(${json}) WITH ORDINALITY AS LIST_ITEMS(LIST_ITEM, LIST_KEY)`,
      set: fragment`jsonb_agg(DISTINCT ITEM_KEY ORDER BY ITEM_KEY) FROM (SELECT ${key} AS ITEM_KEY FROM ${itemsOf(json)}) AS ITEM_KEYS`,
      record: fragment`jsonb_object_agg(LIST_KEY, ITEM_KEY) FROM (SELECT LIST_KEY, ${key} AS ITEM_KEY FROM jsonb_each(${json}) AS LIST_ITEMS(LIST_KEY, LIST_ITEM)) AS ITEM_KEYS WHERE ITEM_KEY IS NOT NULL`,
    }[kind];
    return ifOfType(kind === 'record' ? 'object' : 'array', json, fragment`jsonb_build_array((SELECT ${all}))`);
  },
  isAmongItems: (key, array, keyOf) =>
    ifOfType('array', array, fragment`${key} IN (SELECT ${keyOf(['LIST_ITEM'])} FROM ${itemsOf(array)})`),
  someItem: (array, condition) =>
    ifOfType('array', array, fragment`EXISTS (SELECT 1 FROM ${itemsOf(array)} WHERE ${condition(['LIST_ITEM'])})`),
  hasScalar(array, items, column) {
    const has = (json: SqlFragment): SqlFragment =>
      combined(
        items.map((item) => fragment`${json} @> jsonb_build_array(${asJsonb(item)})`),
        'OR',
      );
    const exact = ifOfType('array', array, has(array));
    if (column?.[1].columnType.name !== 'jsonb') return exact;
    // A GIN index serves the first part, and the planner drops the second unless the condition is negated.
    return fragment`(${has(parsed(...column))} OR (${exact} IS NOT FALSE AND NULL))`;
  },
  contains: (column, handler, part) => fragment`${parsed(column, handler)} @> ${asJsonb(part)}`,
};

function parsed(column: SqlFragment, { isJsonText }: TypeHandler): SqlFragment {
  return isJsonText ? ifJson(fragment`ltrim(${column}, chr(65279))`) : fragment`CAST(${column} AS JSONB)`;
}

function ifJson(text: SqlFragment): SqlFragment {
  return fragment`CASE WHEN pg_input_is_valid(${text}, 'jsonb') THEN CAST(${text} AS JSONB) END`;
}

function itemsOf(array: SqlFragment): SqlFragment {
  return fragment`jsonb_array_elements(${array}) AS LIST_ITEMS(LIST_ITEM)`;
}

function ifOfType(type: 'object' | 'array', json: SqlFragment, value: SqlFragment): SqlFragment {
  return fragment`CASE WHEN jsonb_typeof(${json}) = ${[quoteText(type)]} THEN ${value} END`;
}

export function listHas(
  list: SqlFragment,
  separator: string,
  condition: (part: SqlFragment) => SqlFragment,
): SqlFragment {
  const rows = fragment`unnest(string_to_array(${list}, ${bound(separator)})) AS LIST_ITEMS(LIST_ITEM)`;
  return fragment`CASE WHEN ${list} IS NOT NULL THEN EXISTS (SELECT 1 FROM ${rows} WHERE ${condition(['LIST_ITEM'])}) END`;
}
