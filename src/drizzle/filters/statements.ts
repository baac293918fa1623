import type { SQL, SQLChunk } from 'drizzle-orm';
import { isSql, kindOf, type Selected } from '../chunks.js';
import { rewritten, withChunks } from '../sql-tree.js';
import { checkOrdering, rewriteAggregate } from './aggregates.js';
import { rewriteComparisons } from './comparisons.js';

/** Converts placeholders, matches every declared spelling, and refuses a filter that the column cannot answer. */
export function withFilters(statement: SQL, check: (chunks: readonly SQLChunk[]) => void): SQL {
  return rewritten(statement, (query) => (check(query.queryChunks), rewrite(query)));
}

function rewrite(query: SQL): readonly SQLChunk[] {
  checkOrdering(query.queryChunks);
  return rewriteComparisons(rewriteAggregate(query));
}

/** The same for one selected field. */
export function withFieldFilters(selected: Selected): Selected {
  const { field } = selected;
  const aliased = kindOf(field) === 'SQL.Aliased' ? (field as SQL.Aliased & { isSelectionField: boolean }) : undefined;
  const query = aliased ? aliased.sql : field;
  if (!isSql(query) || aliased?.isSelectionField) return selected;
  const changed = withChunks(query, rewrite(query));
  if (changed === query) return selected;
  return { ...selected, field: aliased ? changed.as(aliased.fieldAlias) : changed };
}
