import { Column, type SQL, type SQLChunk } from 'drizzle-orm';
import { mapShared } from '../../core/map-shared.js';
import { columnCodecOf, isSql, kindOf, type Selected } from '../chunks.js';
import { isPlain } from '../quick-looks.js';
import { rewriter, withChunks } from '../sql-tree.js';
import { checkOrdering, rewriteAggregate } from './aggregates.js';
import { checkBareConditions } from './bare-conditions.js';
import { checkComparisons, type Meet, type SelectConfig } from './column-pairs.js';
import { rewriteComparisons } from './comparisons.js';
import { markerOf, type FieldCodec } from './field-codec.js';

/** Converts placeholders, matches every declared spelling, and refuses a filter that the column cannot answer. */
export function filterRewriter(meet: Meet): (statement: SQL) => SQL {
  return rewriter((query) => (checkComparisons(query.queryChunks, meet), rewrite(query)), isPlain);
}

function rewrite(query: SQL): readonly SQLChunk[] {
  checkOrdering(query.queryChunks);
  checkBareConditions(query.queryChunks);
  return rewriteComparisons(rewriteAggregate(query));
}

/** The same for one selected field. */
export function withFieldFilters(selected: Selected): Selected {
  return withField(selected, (query) => withChunks(query, rewrite(query)));
}

/** After GROUP BY a field can be named only as it was grouped, and not also as an index has it. */
export function withGroupedFields(config: SelectConfig, fields: readonly Selected[]): SelectConfig {
  if (!config.groupBy?.length) return config;
  const unindexed = (chunk: SQLChunk): SQLChunk => {
    const codec: FieldCodec | undefined = kindOf(chunk) === 'StringChunk' ? columnCodecOf(chunk) : undefined;
    return codec?.whole?.indexed ? markerOf({ ...codec, whole: { ...codec.whole, indexed: undefined } }) : chunk;
  };
  const grouped = rewriter(({ queryChunks }) => mapShared(queryChunks, unindexed));
  const changed = mapShared(fields, (selected) => withField(selected, grouped));
  return {
    ...config,
    // Drizzle reads a field's path only to word an error.
    ...(changed !== fields && { fieldsFlat: changed.map((selected) => ({ path: [], ...selected })) }),
    having: config.having && grouped(config.having),
    orderBy: config.orderBy?.map((item) => (isSql(item) ? grouped(item) : item)),
  };
}

function withField(selected: Selected, change: (query: SQL) => SQL): Selected {
  const { field } = selected;
  if (field instanceof Column) return selected;
  const aliased = kindOf(field) === 'SQL.Aliased' ? (field as SQL.Aliased & { isSelectionField: boolean }) : undefined;
  const query = aliased ? aliased.sql : field;
  if (!isSql(query) || aliased?.isSelectionField) return selected;
  const changed = change(query);
  if (changed === query) return selected;
  return { ...selected, field: aliased ? changed.as(aliased.fieldAlias) : changed };
}
