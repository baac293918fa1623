import { SQL } from 'drizzle-orm';
import { override } from '../../core/override.js';
import { rewriteComparisons } from '../comparisons.js';
import { beforePrinting, isSql, kindOf, type BuildsSql, type Selected } from '../internals.js';
import { checkOrdering } from '../ordering.js';
import { rewritten } from '../sql-tree.js';

/**
 * Converts placeholders, matches every declared spelling, and refuses a filter that the column cannot answer.
 *
 * Rests on: each statement reaches the dialect's `sqlToQuery` as a tree, in which a comparison is a column, an operator
 * and an operand side by side. Only `buildSelection` replaces columns with their bare names before that.
 */
export function guardFilters(sqlDialect: object): void {
  const dialect = sqlDialect as BuildsSql;
  beforePrinting(dialect, (query) => rewritten(query, (chunks) => rewriteComparisons(checkOrdering(chunks))));
  override(
    dialect,
    'buildSelection',
    (original) =>
      (fields, ...rest) =>
        original.call(dialect, fields.map(withComparisons), ...rest),
  );
}

function withComparisons(selected: Selected): Selected {
  const { field } = selected;
  const aliased = kindOf(field) === 'SQL.Aliased' ? (field as SQL.Aliased & { isSelectionField: boolean }) : undefined;
  const query = aliased ? aliased.sql : field;
  if (!isSql(query) || aliased?.isSelectionField) return selected;
  const chunks = rewriteComparisons(checkOrdering(query.queryChunks));
  if (chunks === query.queryChunks) return selected;
  const changed = new SQL([...chunks]);
  return { ...selected, field: aliased ? changed.as(aliased.fieldAlias) : changed };
}
