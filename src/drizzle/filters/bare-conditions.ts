import type { SQLChunk } from 'drizzle-orm';
import { rankingOf } from '../../core/define.js';
import { columnError } from '../../dialects/column-codec.js';
import { columnCodecOf, isSql, textOf } from '../chunks.js';

const OPENS = /(?<!\bis\s+)\b(?:not|where|having|when|and|or)\b[\s(]*$/i;
const CLOSES = /^[\s)]*\b(?:and|or|then)\b/i;

/** Refuses `not(column)` and the like for a boolean that is stored as text. SQLite takes every word for false. */
export function checkBareConditions(chunks: readonly SQLChunk[]): void {
  chunks.forEach((chunk, at) => {
    const codec = columnCodecOf(chunk);
    if (codec?.converter.storage.kind !== 'text' || typeof rankingOf(codec.converter)?.get(true) !== 'boolean') return;
    const [before, after] = [textIn(chunks[at - 1]), textIn(chunks[at + 1])];
    const [isOpened, isClosed] = [OPENS.test(before), CLOSES.test(after)];
    if (!(isOpened ? isClosed || /^[\s)]*$/.test(after) : isClosed && /^[\s(]*$/.test(before))) return;
    const problem = 'Found a boolean that is stored as text, used as a condition. Compare it, as in eq(column, true).';
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  });
}

function textIn(chunk: unknown): string {
  return textOf(isSql(chunk) ? chunk.queryChunks[0] : chunk) ?? '';
}
