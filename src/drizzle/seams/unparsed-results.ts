import { Column, is, sql, type SQL, type SQLChunk } from 'drizzle-orm';
import { mapShared } from '../../core/map-shared.js';
import { override } from '../../core/override.js';
import { beforePrinting, codecOf, isSql, kindOf, render, textOf } from '../internals.js';
import type { BuildsSql, Selected } from '../internals.js';
import { withChunks } from '../sql-tree.js';

/**
 * Keeps Postgres drivers from parsing arrays, and documents with long numbers, in a statement's own results. A subquery
 * keeps its types, since the statement around it may filter on them.
 *
 * Rests on: `buildSelection` makes each list of selected fields, and a statement's own list is one of its top chunks, or
 * follows ` returning ` in one.
 */
export function selectUnparsed(sqlDialect: object): void {
  const dialect = sqlDialect as BuildsSql;
  // Drizzle 0.45 applies its `casing` option as it prints.
  const { casing } = sqlDialect as { casing?: { getColumnCasing(column: Column): string } };
  const nameOf = (column: Column): string => casing?.getColumnCasing(column) ?? column.name;
  const alternatives = new WeakMap<object, () => SQL>();

  override(dialect, 'buildSelection', (original) => (fields, ...rest) => {
    const selection = original.call(dialect, fields, ...rest);
    if (fields.some(({ field }) => codecOf(field)?.handler.unparsed)) {
      alternatives.set(selection, () =>
        original.call(
          dialect,
          fields.map((field) => unparsed(field, nameOf)),
          ...rest,
        ),
      );
    }
    return selection;
  });

  const withAlternative = (query: SQL): SQL => {
    // DISTINCT demands that what is sorted is selected as it is.
    if (query.queryChunks.some((chunk) => opensWith(chunk) === ' distinct')) return query;
    const alternative = (chunk: SQLChunk): SQLChunk =>
      opensWith(chunk) === ' returning '
        ? withAlternative(chunk as SQL)
        : (alternatives.get(chunk as object)?.() ?? chunk);
    return withChunks(query, mapShared(query.queryChunks, alternative));
  };
  beforePrinting(dialect, withAlternative);
}

function opensWith(chunk: unknown): string | undefined {
  return isSql(chunk) ? textOf(chunk.queryChunks[0]) : undefined;
}

function unparsed(selected: Selected, nameOf: (column: Column) => string): Selected {
  const { field } = selected;
  const fragment = codecOf(field)?.handler.unparsed;
  const { isAlias, isSelectionField } = field as { isAlias?: boolean; isSelectionField?: boolean };
  // ORDER BY may name an alias that is made here, and would then sort by the changed value.
  const makesAlias = isAlias || kindOf(field) === 'Subquery' || (kindOf(field) === 'SQL.Aliased' && !isSelectionField);
  if (!fragment || makesAlias) return selected;
  const cast = render(fragment, field as Column);
  // A query that is run with db.execute() has its results by name.
  const named = is(field, Column) ? sql`${cast} as ${sql.identifier(nameOf(field))}` : cast;
  return { ...selected, field: named, fieldType: 'SQL' } as Selected;
}
