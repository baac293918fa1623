import { sql, SQL, type SQLChunk } from 'drizzle-orm';
import { override, unknownInternals } from '../../core/override.js';
import type { SqlFragment } from '../../dialects/sql-fragment.js';
import { codecOf, columnCodecOf, isSql, kindOf, render, textOf } from '../internals.js';

interface Collects {
  collectRelationalQuery(config: { readonly nested?: boolean }, chunks: SQLChunk[]): { key: string; field: unknown }[];
}

/**
 * Casts the fields of a relational query on Drizzle 1.0 that do not ask for it themselves: extras and fields of views,
 * and at the top level whatever the driver must not parse.
 *
 * Rests on: `collectRelationalQuery` appends one level to a flat list of chunks. A field is `table . name as key` there,
 * and an extra is a chunk of its own, `( expression ) as key`.
 */
export function castRelationalFields(sqlDialect: object): void {
  const dialect = sqlDialect as Collects;
  override(dialect, 'collectRelationalQuery', (original) => (config, chunks) => {
    const start = chunks.length;
    const selection = original.call(dialect, config, chunks);
    for (const { key, field } of selection) {
      const handler = config.nested && columnCodecOf(field) ? undefined : codecOf(field)?.handler;
      const fragment = config.nested ? handler?.insideJson : handler?.unparsed;
      if (!fragment) continue;
      if (isSql(field) && chunks.includes(field, start)) castInPlace(field.queryChunks, 1, 1, fragment);
      else castInPlace(chunks, fieldStart(chunks, start, key), 3, fragment);
    }
    return selection;
  });
}

function fieldStart(chunks: readonly SQLChunk[], start: number, key: string): number {
  const isKey = (chunk: unknown): boolean => kindOf(chunk) === 'Name' && (chunk as { value: string }).value === key;
  const at = chunks.findIndex((chunk, index) => index >= start && textOf(chunk) === ' as ' && isKey(chunks[index + 1]));
  if (textOf(chunks[at - 2]) !== '.') throw unknownInternals('another shape of relational query');
  return at - 3;
}

/** Drizzle keeps positions in the list, so its length stays. */
function castInPlace(chunks: SQLChunk[], at: number, count: number, fragment: SqlFragment): void {
  const expression = sql`(${new SQL(chunks.slice(at, at + count))})`;
  chunks.fill(undefined, at, at + count)[at] = render(fragment, expression);
}
