import type { Column, SQL, SQLChunk } from 'drizzle-orm';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { checkSortable } from '../../dialects/filters/checks.js';
import { extremeOf } from '../../dialects/filters/ranges.js';
import { COLUMN, fragment, type SqlFragment } from '../../dialects/sql-fragment.js';
import { codecOf, decoderOf, isSql, render, textOf } from '../chunks.js';

/** Makes Drizzle's `min` and `max` follow the model's order, and refuses an aggregate that would give stored units. */
export function rewriteAggregate(query: SQL): readonly SQLChunk[] {
  const chunks = query.queryChunks;
  const name =
    chunks.length === 3 && textOf(chunks[2]) === ')'
      ? /^(min|max|sum|avg)\((?:distinct )?$/.exec(textOf(chunks[0]) ?? '')?.[1]
      : undefined;
  const codec = name === undefined ? undefined : codecOf(chunks[1]);
  if (!codec) return chunks;
  // Drizzle's own aggregates give text, unless they know the column.
  const givesStoredText = (decoderOf(query) as { mapFromDriverValue?: unknown }).mapFromDriverValue === String;
  if (givesStoredText && !traitsOf(codec.converter).model.isPlainNumber) {
    const problem = `Found ${name}() of a converted column, which would give a stored value. Add .mapWith(column) for a model value.`;
    throw columnError(codec, 'UNSUPPORTED', problem);
  }
  const extreme = name === 'min' || name === 'max' ? extremeOf(codec, name) : undefined;
  const exact =
    name === 'sum' || name === 'avg' ? exactTotal(codec, name, /distinct/.test(textOf(chunks[0]) ?? '')) : extreme;
  return exact ? [render(exact, chunks[1] as Column)] : chunks;
}

/** For decimals that the database would add up as doubles. */
function exactTotal(codec: ColumnCodec, name: 'sum' | 'avg', isDistinct: boolean): SqlFragment | undefined {
  const { handler, dialect, converter } = codec;
  const [value, distinct] = [[COLUMN] as const, isDistinct ? ['DISTINCT '] : []];
  const sum = codec.item ? undefined : handler.sum?.(value, distinct);
  if (sum) return name === 'sum' ? sum : fragment`(${sum} / count(${distinct}${value}))`;
  if (dialect.hasExactDecimals || !traitsOf(converter).model.fromTotal) return undefined;
  const problem = `Found ${name}() of a decimal that SQLite would round. Load the values, and add them up.`;
  throw columnError(codec, 'UNSUPPORTED', problem);
}

/** Refuses to order by ciphertext. */
export function checkOrdering(chunks: readonly SQLChunk[]): void {
  chunks.forEach((chunk, index) => {
    const text = textOf(chunk);
    if (text === undefined || text.length < 4) return;
    if (/^ (?:asc|desc)\b/i.test(text)) check(chunks[index - 1]);
    if (!text.endsWith('order by ')) return;
    const list = chunks[index + 1];
    // A list of orderings alternates with its commas.
    const isList = isSql(list) && list.queryChunks.every((item, at) => at % 2 === 0 || isComma(item));
    for (const item of isList ? [list, ...list.queryChunks] : [list]) check(item);
  });
}

function isComma(chunk: unknown): boolean {
  return textOf(isSql(chunk) ? chunk.queryChunks[0] : chunk) === ', ';
}

function check(expression: unknown): void {
  const codec = codecOf(expression);
  if (codec) checkSortable(codec);
}
