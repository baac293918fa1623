import { isTable, isView, sql, SQL, type SQLChunk, type SQLWrapper, type Subquery } from 'drizzle-orm';
import { mapShared } from '../core/map-shared.js';
import { isSql, kindOf } from './chunks.js';

/** Given one expression, returns its own list of chunks, or a new one. */
export type Rewrite = (query: SQL) => readonly SQLChunk[];

type Walk = (query: SQL) => SQL;

/**
 * Gives a function that applies `rewrite` throughout a query, subqueries included, apart from the parts that `isSettled`
 * knows to need none. What it leaves alone is shared, and nothing is mutated.
 */
export function rewriter(rewrite: Rewrite, isSettled?: (query: SQL) => boolean): Walk {
  const walkChunk = (chunk: SQLChunk): SQLChunk => rewrittenChunk(chunk, walk);
  const walk: Walk = (query) => {
    if (isSettled?.(query)) return query;
    const inner = withChunks(query, mapShared(query.queryChunks, walkChunk));
    return withChunks(inner, rewrite(inner));
  };
  return walk;
}

export function withChunks(query: SQL, queryChunks: readonly SQLChunk[]): SQL {
  return queryChunks === query.queryChunks ? query : Object.assign(new SQL([]), query, { queryChunks });
}

function rewrittenChunk<Chunk>(chunk: Chunk, walk: Walk): Chunk | SQL {
  if (Array.isArray(chunk)) return mapShared(chunk, (item: unknown) => rewrittenChunk(item, walk)) as Chunk;
  const kind = kindOf(chunk);
  if (kind === undefined || kind === 'StringChunk' || kind === 'Param' || kind === 'Name') return chunk;
  if (isSql(chunk)) return walk(chunk);
  if (kind === 'Subquery') {
    const { sql: inner, alias } = (chunk as Subquery)._;
    const changed = walk(inner);
    return changed === inner ? chunk : sql`(${changed}) ${sql.identifier(alias)}`;
  }
  // Drizzle 1.0 keeps the values of an insert in one chunk.
  const { cells } = chunk as { cells?: unknown };
  if (Array.isArray(cells) && !isTable(chunk)) {
    const changed = mapShared(cells, (cell: unknown) => (isSql(cell) ? walk(cell) : cell));
    return changed === cells ? chunk : (Object.create(chunk as object, { cells: { value: changed } }) as Chunk);
  }
  return isQueryBuilder(chunk, kind) ? rewrittenBuilder(chunk, walk) : chunk;
}

function isQueryBuilder<Chunk>(chunk: Chunk, kind: string): chunk is Chunk & SQLWrapper {
  return (
    /Select|Insert|Update|Delete|Query$/.test(kind) &&
    !isView(chunk) &&
    typeof (chunk as SQLWrapper).getSQL === 'function'
  );
}

function rewrittenBuilder<Builder extends SQLWrapper>(builder: Builder, walk: Walk): Builder | SQL {
  const inner = builder.getSQL();
  const changed = walk(inner);
  if (changed === inner) return builder;
  return builder.shouldOmitSQLParens?.() ? changed : sql`(${changed})`;
}
