import type { Param, SQL } from 'drizzle-orm';
import { isBytes } from '../../core/built-in-objects.js';
import type { ConversionErrorCode } from '../../core/conversion-error.js';
import { unlessRefused } from '../../core/refusals.js';
import { canWrite, columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { fitsColumn, readAsStored } from '../../dialects/given-values.js';
import { Pending, Verbatim } from '../../dialects/sql-fragment.js';
import { columnCodecOf, kindOf, textOf } from '../chunks.js';

/** The model that a chunk stands for in a comparison, `Pending` for a placeholder, or else the chunk as `Verbatim`. */
export function modelOf(chunk: unknown, codec: ColumnCodec, subject: unknown): unknown {
  const kind = kindOf(chunk);
  if (kind === 'Placeholder') return new Pending(chunk);
  if (kind === 'Param') {
    const { value, encoder } = chunk as Param;
    if (!columnCodecOf(encoder)) return new Verbatim(chunk);
    return kindOf(value) === 'Placeholder' ? new Pending(value) : kindOf(value) ? new Verbatim(chunk) : value;
  }
  const only = soleChunkOf(chunk);
  if (kindOf(only) === 'Param' || kindOf(only) === 'Placeholder') return modelOf(only, codec, subject);
  const isSqlWrapper = typeof (chunk as { getSQL?: unknown } | null | undefined)?.getSQL === 'function';
  if (kind !== undefined || chunk === undefined || isSqlWrapper) return new Verbatim(chunk);
  // Drizzle's operators bind a value to a column, but not to an expression such as max().
  return columnCodecOf(subject) ? templateValue(chunk, codec) : chunk;
}

/** What a template such as sql`${value}` holds, if it holds nothing else. */
export function soleChunkOf(chunk: unknown, ignored = /^$/): unknown {
  if (kindOf(chunk) !== 'SQL') return undefined;
  const parts = (chunk as SQL).queryChunks.filter((part) => {
    const text = textOf(part);
    return text === undefined || !ignored.test(text);
  });
  return parts.length === 1 ? parts[0] : undefined;
}

/** A bare value in a `sql` template may be meant as a model or as stored. It is taken for whichever it can be. */
function templateValue(value: unknown, codec: ColumnCodec): unknown {
  if (typeof value === 'object' && !isBytes(value)) return value;
  if (!canWrite(codec, value)) return new Verbatim(value);
  checkUnambiguous(value, codec, 'UNSUPPORTED_FILTER');
  return value;
}

/** Refuses a model that is also what the column stores for another one. */
export function checkUnambiguous(model: unknown, codec: ColumnCodec, code: ConversionErrorCode): void {
  const other = fitsColumn(codec, model) && !Array.isArray(model) && readAsStored(codec, model);
  if (!other || unlessRefused(() => codec.equals(other.model, model), true)) return;
  throw columnError(
    codec,
    code,
    'Found a value in a sql template that means one thing as a model and another as stored. ' +
      'Write sql.param(value, column) for a model, or sql.param(value) for a stored value.',
  );
}
