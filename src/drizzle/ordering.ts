import type { SQLChunk } from 'drizzle-orm';
import { checkSortable } from '../dialects/filters.js';
import { codecOf, isSql, textOf } from './internals.js';

/** Refuses to order by ciphertext, or to take its least or greatest. Returns the chunks as they are. */
export function checkOrdering(chunks: readonly SQLChunk[]): readonly SQLChunk[] {
  chunks.forEach((chunk, index) => {
    const text = textOf(chunk);
    if (text === undefined || text.length < 4) return;
    if (/^ (?:asc|desc)\b/i.test(text)) check(chunks[index - 1]);
    if (/(?:order by |\bmin\(|\bmax\()$/i.test(text)) {
      const list = chunks[index + 1];
      // A list of orderings alternates with its commas.
      const isList = isSql(list) && list.queryChunks.every((item, at) => at % 2 === 0 || commaIn(item));
      for (const item of isList ? [list, ...list.queryChunks] : [list]) check(item);
    }
  });
  return chunks;
}

function commaIn(chunk: unknown): boolean {
  return textOf(isSql(chunk) ? chunk.queryChunks[0] : chunk) === ', ';
}

function check(expression: unknown): void {
  const codec = codecOf(expression);
  if (codec) checkSortable(codec);
}
