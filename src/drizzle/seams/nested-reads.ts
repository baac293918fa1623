import { SQL } from 'drizzle-orm';
import { override, unknownInternals } from '../../core/override.js';
import type { Dialect } from '../../dialects/dialect.js';
import { codecOf, decoderOf, isSql, render, textOf } from '../internals.js';

type Extras = Record<string, SQL.Aliased>;

interface RelationalConfig {
  readonly queryConfig: true | { readonly extras?: Extras | ((...args: unknown[]) => Extras) };
  readonly nestedQueryRelation?: unknown;
}

export interface RelationalQuery {
  readonly sql: SQL;
  readonly selection: readonly { readonly tsKey: string; readonly field: unknown }[];
}

export type BuildsRelations = Record<string, (config: RelationalConfig) => RelationalQuery>;

/**
 * Keeps the converted columns of nested rows exact on Drizzle 0.45, where they travel as JSON. On 1.0 a column can ask
 * for this itself.
 *
 * Rests on: the dialect builds each level of a relational query in one method. A nested level's SQL opens with a call to
 * `json_array` or `json_build_array`, which has an argument for each item of the selection.
 */
export function castNestedColumns(sqlDialect: object, { name }: Dialect): void {
  const dialect = sqlDialect as BuildsRelations;
  const method = name === 'postgres' ? 'buildRelationalQueryWithoutPK' : 'buildRelationalQuery';
  override(dialect, method, (original) => (config) => {
    const query = keepingDecoders(config, (changed) => original.call(dialect, changed));
    if (!config.nestedQueryRelation || !query.selection.some(({ field }) => codecOf(field))) return query;
    const chunks = rowArguments(query.sql)?.queryChunks;
    if (chunks?.length !== 2 * query.selection.length - 1) throw unknownInternals('another shape of nested query');
    query.selection.forEach(({ field }, index) => {
      const insideJson = codecOf(field)?.handler.insideJson;
      if (insideJson) chunks[2 * index] = render(insideJson, new SQL([chunks[2 * index]]));
    });
    return query;
  });
}

/** Drizzle 0.45 forgets the `mapWith` of an extra, so one that maps with a converted column gets it back. */
function keepingDecoders(
  config: RelationalConfig,
  build: (config: RelationalConfig) => RelationalQuery,
): RelationalQuery {
  const { queryConfig } = config;
  if (queryConfig === true || !queryConfig.extras) return build(config);
  const declared = queryConfig.extras;
  let given: Extras = {};
  const extras = (...args: unknown[]): Extras =>
    (given = typeof declared === 'function' ? declared(...args) : declared);
  const query = build({ ...config, queryConfig: { ...queryConfig, extras } });
  for (const { tsKey, field } of query.selection) {
    const extra = Object.hasOwn(given, tsKey) ? given[tsKey] : undefined;
    if (codecOf(extra) && decoderOf(field)) Object.assign((field as SQL.Aliased).sql, { decoder: decoderOf(extra) });
  }
  return query;
}

function rowArguments({ queryChunks }: SQL): SQL | undefined {
  for (const [index, chunk] of queryChunks.entries()) {
    if (/^json_(?:build_)?array\($/.test(textOf(chunk) ?? '')) return queryChunks[index + 1] as SQL;
    const found = isSql(chunk) ? rowArguments(chunk) : undefined;
    if (found) return found;
  }
  return undefined;
}
