import { Column, is, sql, type SQL, type SQLChunk } from 'drizzle-orm';
import { mapShared } from '../../core/map-shared.js';
import { codecOf, isSql, kindOf, render, textOf, type Selected } from '../chunks.js';
import { withChunks } from '../sql-tree.js';

// Postgres drivers must not parse arrays, or documents with long numbers, in a statement's own results. A subquery keeps
// its types, since the statement around it may filter on them. Which of the two a list of fields belongs to is known only
// when the statement is printed, so until then the list carries its other form.
const UNPARSED = Symbol('unparsed selection');

type Selection = SQL & { [UNPARSED]?: () => SQL };

export interface Casing {
  getColumnCasing(column: Column): string;
}

export function offeringUnparsed(
  fields: readonly Selected[],
  build: (fields: readonly Selected[]) => Selection,
  casing: Casing | undefined,
): SQL {
  const selection = build(fields);
  if (fields.some(({ field }) => codecOf(field)?.handler.unparsed))
    selection[UNPARSED] = () => build(fields.map((field) => unparsed(field, casing)));
  return selection;
}

/** A statement's own list is one of its top chunks, or follows ` returning ` in one. */
export function withUnparsedResults(statement: SQL): SQL {
  const chunks = mapShared(statement.queryChunks, (chunk): SQLChunk => {
    if (!isSql(chunk)) return chunk;
    return (
      (chunk as Selection)[UNPARSED]?.() ?? (opensWith(chunk) === ' returning ' ? withUnparsedResults(chunk) : chunk)
    );
  });
  // DISTINCT demands that what is sorted is selected as it is.
  const isKept = chunks === statement.queryChunks || chunks.some((chunk) => opensWith(chunk) === ' distinct');
  return isKept ? statement : withChunks(statement, chunks);
}

function opensWith(chunk: unknown): string | undefined {
  return isSql(chunk) ? textOf(chunk.queryChunks[0]) : undefined;
}

function unparsed(selected: Selected, casing: Casing | undefined): Selected {
  const { field } = selected;
  const fragment = codecOf(field)?.handler.unparsed;
  const { isAlias, isSelectionField } = field as { isAlias?: boolean; isSelectionField?: boolean };
  // ORDER BY may name an alias that is made here, and would then sort by the changed value.
  const makesAlias = isAlias || kindOf(field) === 'Subquery' || (kindOf(field) === 'SQL.Aliased' && !isSelectionField);
  if (!fragment || makesAlias) return selected;
  const cast = render(fragment, field as Column);
  // A query that is run with db.execute() has its results by name.
  const named = is(field, Column)
    ? sql`${cast} as ${sql.identifier(casing?.getColumnCasing(field) ?? field.name)}`
    : cast;
  return { ...selected, field: named, fieldType: 'SQL' } as Selected;
}
