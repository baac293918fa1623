import type { PathSegment } from '../../core/conversion-error.js';
import type { Storage } from '../../core/converter.js';
import { combined } from '../filters.js';
import { quoteText } from '../quoting.js';
import { bound, fragment, joined, OUTER_SPACE, type SqlFragment } from '../sql-fragment.js';
import { asJsonb } from './json.js';
import { checkNoNul } from './text.js';

// Keywords and aliases are in upper case, because TypeORM replaces any word that is also the name of a property.

export function field(document: SqlFragment, path: readonly PathSegment[], { kind }: Storage): SqlFragment {
  const steps = path.map((segment, index) => {
    const arrow = index === path.length - 1 && kind !== 'json' ? ' ->> ' : ' -> ';
    return [arrow, ...step(segment)];
  });
  const text = fragment`(${document}${joined(steps, '')})`;
  switch (kind) {
    case 'int':
    case 'safeInt':
    case 'int64':
    case 'decimal':
      return fragment`CAST(${text} AS NUMERIC)`;
    case 'float':
      return fragment`CAST(${text} AS DOUBLE PRECISION)`;
    case 'bool':
      return fragment`CAST(${text} AS BOOLEAN)`;
    case 'uuid':
      return fragment`CAST(${text} AS UUID)`;
    case 'bytes':
      return fragment`decode(${text}, 'base64')`;
    case 'timestamp':
      // Text without a zone is UTC, where a plain cast would take the session's zone.
      return fragment`CASE WHEN ${text} ~* ':.*[z+-]' THEN CAST(${text} AS TIMESTAMPTZ) ELSE CAST(${text} AS TIMESTAMP) AT TIME ZONE 'UTC' END`;
    case 'dateTime':
      return fragment`(replace(${text}, 'T', ' ') COLLATE "C")`;
    case 'date':
    case 'time':
      // These sort as text, and a cast could not be indexed.
      return fragment`(${text} COLLATE "C")`;
    case 'json':
      return fragment`NULLIF(CAST(${text} AS JSONB), 'null')`;
    case 'text':
      return text;
  }
}

/** A plain key is written out, so that the expression matches an index on it. Any other is bound. */
function step(segment: PathSegment): SqlFragment {
  if (typeof segment === 'number') return [String(segment)];
  return /^\w+$/.test(segment) ? [quoteText(segment)] : fragment`CAST(${bound(checkNoNul(segment))} AS TEXT)`;
}

export function arrayHas(array: SqlFragment, items: readonly SqlFragment[], areScalars: boolean): SqlFragment {
  // Containment can use a GIN index, but for a document it would also match a larger one.
  if (areScalars)
    return combined(
      items.map((item) => fragment`${array} @> jsonb_build_array(${asJsonb(item)})`),
      'OR',
    );
  return someRow(
    array,
    fragment`jsonb_array_elements(${array}) AS LIST_ITEMS(LIST_ITEM) WHERE LIST_ITEM IN (${joined(items.map(asJsonb), ', ')})`,
  );
}

export function listHas(
  list: SqlFragment,
  separator: string,
  condition: (part: SqlFragment) => SqlFragment,
): SqlFragment {
  const part = fragment`btrim(LIST_ITEM, ${bound(OUTER_SPACE)})`;
  return someRow(
    list,
    fragment`unnest(string_to_array(${list}, ${bound(separator)})) AS LIST_ITEMS(LIST_ITEM) WHERE ${condition(part)}`,
  );
}

function someRow(value: SqlFragment, rows: SqlFragment): SqlFragment {
  return fragment`CASE WHEN ${value} IS NOT NULL THEN EXISTS (SELECT 1 FROM ${rows}) END`;
}
