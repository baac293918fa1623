import type { SQLChunk } from 'drizzle-orm';
import { rankingOf } from '../../core/define.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { columnCodecOf, isSql, textOf } from '../chunks.js';

// The text of one expression, with the column as § and all else that is no text as ?.
const OPENS = String.raw`(?<!\b(?:is|between\s+\S+)\s+)\b(?:not|where|having|on|case\s+when|and|or)[\s(]*§[\s)]*`;
const CLOSES = String.raw`\b(?:and|or|then)\b`;
const AS_CONDITION = new RegExp(
  String.raw`${OPENS}(?:$|${CLOSES})|^[\s(]*§[\s)]*${CLOSES}|§\s+is\s+(?:not\s+)?(?:true|false)\b`,
  'i',
);

/** Refuses `not(column)` and the like for a boolean that is stored as a word. SQLite takes every word for false. */
export function checkBareConditions(chunks: readonly SQLChunk[]): void {
  for (const chunk of chunks) {
    const codec = columnCodecOf(chunk);
    if (!codec || !isWordForTrue(codec)) continue;
    if (!AS_CONDITION.test(chunks.map((other) => (other === chunk ? '§' : textIn(other))).join(''))) continue;
    const problem = 'Found a boolean that is stored as text, used as a condition. Compare it, as in eq(column, true).';
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  }
}

function isWordForTrue({ converter }: ColumnCodec): boolean {
  return (
    converter.storage.kind === 'text' && rankingOf(converter)?.get(true) === true && converter.encode(true) !== '1'
  );
}

function textIn(chunk: unknown): string {
  if (chunk === undefined) return '';
  return textOf(isSql(chunk) && chunk.queryChunks.length === 1 ? chunk.queryChunks[0] : chunk) ?? '?';
}
