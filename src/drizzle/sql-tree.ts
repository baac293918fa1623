import { isTable, isView, sql, SQL, type SQLChunk, type SQLWrapper, type Subquery } from 'drizzle-orm';
import { isSql, kindOf } from './internals.js';

/** Given one list of chunks, returns it as it is, or a new list. */
export type Rewrite = (chunks: readonly SQLChunk[]) => readonly SQLChunk[];

/** Applies `rewrite` throughout a query, subqueries included. What it leaves alone is shared, and nothing is mutated. */
export function rewritten(query: SQL, rewrite: Rewrite): SQL {
  const chunks = rewrite(mapShared(query.queryChunks, (chunk) => rewrittenChunk(chunk, rewrite)));
  if (chunks === query.queryChunks) return query;
  const { decoder, shouldInlineParams } = query as unknown as Record<string, unknown>;
  return Object.assign(new SQL([...chunks]), { decoder, shouldInlineParams });
}

function rewrittenChunk<Chunk>(chunk: Chunk, rewrite: Rewrite): Chunk | SQL {
  if (Array.isArray(chunk)) return mapShared(chunk, (item: unknown) => rewrittenChunk(item, rewrite)) as Chunk;
  const kind = kindOf(chunk);
  if (kind === undefined || kind === 'StringChunk' || kind === 'Param' || kind === 'Name') return chunk;
  if (isSql(chunk)) return rewritten(chunk, rewrite);
  if (kind === 'Subquery') {
    const { sql: inner, alias } = (chunk as Subquery)._;
    const changed = rewritten(inner, rewrite);
    return changed === inner ? chunk : sql`(${changed}) ${sql.identifier(alias)}`;
  }
  // Drizzle 1.0 keeps the values of an insert in one chunk.
  const { cells } = chunk as { cells?: unknown };
  if (Array.isArray(cells) && !isTable(chunk)) {
    const changed = mapShared(cells, (cell: unknown) => (isSql(cell) ? rewritten(cell, rewrite) : cell));
    return changed === cells ? chunk : (Object.create(chunk as object, { cells: { value: changed } }) as Chunk);
  }
  return isQueryBuilder(chunk, kind) ? rewrittenBuilder(chunk, rewrite) : chunk;
}

function isQueryBuilder<Chunk>(chunk: Chunk, kind: string): chunk is Chunk & SQLWrapper {
  return (
    /Select|Insert|Update|Delete|Query$/.test(kind) &&
    !isView(chunk) &&
    typeof (chunk as SQLWrapper).getSQL === 'function'
  );
}

function rewrittenBuilder<Builder extends SQLWrapper>(builder: Builder, rewrite: Rewrite): Builder | SQL {
  const inner = builder.getSQL();
  const changed = rewritten(inner, rewrite);
  if (changed === inner) return builder;
  return builder.shouldOmitSQLParens?.() ? changed : sql`(${changed})`;
}

function mapShared<Item>(items: readonly Item[], map: (item: Item) => Item): readonly Item[] {
  let result: Item[] | undefined;
  items.forEach((item, index) => {
    const mapped = map(item);
    if (!Object.is(mapped, item)) (result ??= [...items])[index] = mapped;
  });
  return result ?? items;
}
