import { Column, Name, Param, SQL, StringChunk, Table } from 'drizzle-orm';
import { columnCodecOf } from '../chunks.js';

/** A quick look for a statement that names no converted column. For a chunk of any unusual kind, it says no. */
export function isPlain(query: SQL, isPlainParam: (param: Param) => boolean = () => true): boolean {
  return (
    !columnCodecOf((query as unknown as { decoder: unknown }).decoder) && arePlain(query.queryChunks, isPlainParam)
  );
}

function arePlain(chunks: readonly unknown[], isPlainParam: (param: Param) => boolean): boolean {
  for (const chunk of chunks) {
    if (typeof chunk !== 'object' || chunk === null) continue;
    if (chunk instanceof Param) {
      if (!isPlainParam(chunk)) return false;
    } else if (chunk instanceof SQL) {
      if (!isPlain(chunk, isPlainParam)) return false;
    } else if (chunk instanceof StringChunk || chunk instanceof Column) {
      if (columnCodecOf(chunk)) return false;
    } else if (!(
      chunk instanceof Name ||
      chunk instanceof Table ||
      (Array.isArray(chunk) && arePlain(chunk, isPlainParam))
    )) {
      return false;
    }
  }
  return true;
}
