import { sql, type SQLChunk } from 'drizzle-orm';
import { traitsOf } from '../../core/traits.js';
import { CODEC, type ColumnCodec } from '../../dialects/column-codec.js';
import { subjectOf } from '../../dialects/filters/subjects.js';
import { COLUMN } from '../../dialects/sql-fragment.js';
import { columnCodecOf, isSql } from '../chunks.js';

/** The codec of what `field` returns. It compares that value, while `whole` starts from the document's column. */
export interface FieldCodec extends ColumnCodec {
  readonly whole?: ColumnCodec;
}

/** A field's codec and its document, unless the field has become a subquery's column. Drizzle may have aliased the document. */
export function opened(codec: FieldCodec, subject: unknown): [ColumnCodec, SQLChunk] {
  const [marker, inner] = isSql(subject) ? subject.queryChunks : [];
  const whole = (columnCodecOf(marker) as FieldCodec | undefined)?.whole;
  if (codec.whole && whole && isSql(inner)) return [whole, inner.queryChunks[subjectOf(whole).indexOf(COLUMN)]];
  const { converter } = codec;
  const hasFormats = codec.whole && traitsOf(converter).search.spellings?.some(({ format }) => format);
  if (!hasFormats || converter.storage.kind === 'json') return [codec, subject as SQLChunk];
  // The column has the type of the current format, and only text shows what an older one wrote.
  const changes = converter.storage.kind === 'text' ? { within: undefined } : { queryable: 'none' as const };
  return [{ ...codec, ...changes }, subject as SQLChunk];
}

/** The first chunk of a converted expression. A relational query on 0.45 rebuilds each from its chunks, without its decoder. */
export function markerOf(codec: FieldCodec): SQLChunk {
  return Object.assign(sql.raw('').queryChunks[0] as object, { [CODEC]: codec });
}
