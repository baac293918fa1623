import { SQL } from 'drizzle-orm';
import { unknownInternals } from '../../core/subclass.js';
import { codecOf, decoderOf, isSql, render, textOf } from '../chunks.js';

type Extras = Record<string, SQL.Aliased>;

export interface RelationalConfig {
  readonly queryConfig: true | { readonly extras?: Extras | ((...args: unknown[]) => Extras) };
  readonly nestedQueryRelation?: unknown;
}

export interface RelationalQuery {
  readonly sql: SQL;
  readonly selection: readonly { readonly tsKey: string; readonly field: unknown }[];
}

/**
 * Keeps the converted columns of nested rows exact on Drizzle 0.45, where they travel as JSON. A nested level's SQL opens
 * with a call to `json_array` or `json_build_array`, which has an argument for each item of the selection.
 */
export function castNestedColumns({ sql, selection }: RelationalQuery): void {
  if (!selection.some(({ field }) => codecOf(field))) return;
  const chunks = rowArguments(sql)?.queryChunks;
  if (chunks?.length !== 2 * selection.length - 1) throw unknownInternals('another shape of nested query');
  selection.forEach(({ field }, index) => {
    const insideJson = codecOf(field)?.handler.insideJson;
    if (insideJson) chunks[2 * index] = render(insideJson, new SQL([chunks[2 * index]]));
  });
}

/** Drizzle 0.45 forgets the `mapWith` of an extra, so one that maps with a converted column gets it back. */
export function keepingDecoders(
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
