import { getTableColumns, sql, type Column, type SQL, type SQLChunk } from 'drizzle-orm';
import { override } from '../../core/override.js';
import { rewriteComparisons } from '../comparisons.js';
import { beforePrinting, codecOf, isSql, kindOf, type BuildsSql, type Selected } from '../internals.js';
import { checkOrdering, rewriteAggregate } from '../aggregates.js';
import { soleChunkOf } from '../operands.js';
import { isPlain } from '../plain-queries.js';
import { rewritten, withChunks } from '../sql-tree.js';

/**
 * Converts placeholders, matches every declared spelling, and refuses a filter that the column cannot answer.
 *
 * Rests on: each statement reaches the dialect's `sqlToQuery` as a tree, in which a comparison is a column, an operator
 * and an operand side by side. Only `buildSelection` replaces columns with their bare names before that.
 */
export function guardFilters(sqlDialect: object): void {
  const dialect = sqlDialect as BuildsSql;
  beforePrinting(dialect, (query) => (isPlain(query) ? query : rewritten(query, rewrite)));
  override(
    dialect,
    'buildSelection',
    (original) =>
      (fields, ...rest) =>
        original.call(dialect, fields.map(withComparisons), ...rest),
  );
  override(dialect, 'buildUpdateSet', (original) => (table, set) => {
    if (!Object.values(set).some(isSql)) return original.call(dialect, table, set);
    const columns: Record<string, Column | undefined> = getTableColumns(table);
    const bound = Object.entries(set).map(([key, value]) => {
      // On 0.45, sql`${placeholder}` is the usual way to give an update a placeholder.
      const [placeholder, column] = [soleChunkOf(value), columns[key]];
      return [key, kindOf(placeholder) === 'Placeholder' && codecOf(column) ? sql.param(placeholder, column) : value];
    });
    return original.call(dialect, table, Object.fromEntries(bound) as typeof set);
  });
}

function rewrite(query: SQL): readonly SQLChunk[] {
  checkOrdering(query.queryChunks);
  return rewriteComparisons(rewriteAggregate(query));
}

function withComparisons(selected: Selected): Selected {
  const { field } = selected;
  const aliased = kindOf(field) === 'SQL.Aliased' ? (field as SQL.Aliased & { isSelectionField: boolean }) : undefined;
  const query = aliased ? aliased.sql : field;
  if (!isSql(query) || aliased?.isSelectionField) return selected;
  const changed = withChunks(query, rewrite(query));
  if (changed === query) return selected;
  return { ...selected, field: aliased ? changed.as(aliased.fieldAlias) : changed };
}
