import { sql, SQL, type SQLChunk } from 'drizzle-orm';
import { unknownInternals } from '../../core/subclass.js';
import type { SqlFragment } from '../../dialects/sql-fragment.js';
import { codecOf, columnCodecOf, isSql, kindOf, render, textOf } from '../chunks.js';

export interface KeyedField {
  readonly key: string;
  readonly field: unknown;
}

/**
 * Casts the fields of a nested level on Drizzle 1.0 that do not ask for it themselves: extras and fields of views. The
 * level takes up `chunks` from `start`. A field is `table . name as key` there, and an extra is a chunk of its own,
 * `( expression ) as key`.
 */
export function castRelationalFields(selection: KeyedField[], chunks: SQLChunk[], start: number): void {
  for (const { key, field } of selection) {
    const fragment = columnCodecOf(field) ? undefined : codecOf(field)?.handler.insideJson;
    if (!fragment) continue;
    if (isSql(field) && chunks.includes(field, start)) castInPlace(field.queryChunks, 1, 1, fragment);
    else castInPlace(chunks, fieldStart(chunks, start, key), 3, fragment);
  }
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
