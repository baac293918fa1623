import type { Param, SQL, SQLChunk } from 'drizzle-orm';
import { derive } from '../../core/derive.js';
import { mapShared } from '../../core/map-shared.js';
import type { TypeHandler } from '../../dialects/dialect.js';
import { bound, Pending, type DriverValue } from '../../dialects/sql-fragment.js';
import { columnCodecOf, kindOf, render, type Carries, type StoredEncoder } from '../chunks.js';
import { allEncoders } from '../quick-looks.js';
import { rewriter } from '../sql-tree.js';

/** Drizzle 1.0 keeps the values of an insert in one chunk, row after row. */
interface ValueRows {
  readonly cells: readonly unknown[];
  readonly encoders: readonly unknown[];
}

/** Binds the converted values of a statement so that no driver can encode them in a way of its own. */
export function valueBinder(carries: Carries): (statement: SQL) => SQL {
  const needsNone = (encoder: unknown): boolean => !bindingOf(encoder, carries);
  return rewriter(
    ({ queryChunks }) => bindValues(queryChunks, carries),
    (query) => allEncoders(query, needsNone),
  );
}

function bindValues(chunks: readonly SQLChunk[], carries: Carries): readonly SQLChunk[] {
  return mapShared(chunks, (chunk): SQLChunk => {
    if (Array.isArray(chunk)) return bindValues(chunk, carries) as SQLChunk[];
    const kind = kindOf(chunk);
    if (kind === 'Param')
      return parameter((chunk as Param).value, bindingOf((chunk as Param).encoder, carries)) ?? chunk;
    if (kind !== 'ValueRows') return chunk;
    const rows = chunk as unknown as ValueRows;
    const bindings = rows.encoders.map((encoder) => bindingOf(encoder, carries));
    if (!bindings.some(Boolean)) return chunk;
    const cells = rows.cells.map((cell, at) => parameter(cell, bindings[at % bindings.length]) ?? cell);
    return derive(rows, { cells }) as unknown as SQLChunk;
  });
}

interface Binding extends Pick<TypeHandler, 'operand' | 'asText'> {
  write(this: void, value: unknown): unknown;
}

/** For a converted column, or an encoder that `render` made. It is `undefined` where Drizzle's own parameter will do. */
export function bindingOf(encoder: unknown, carries: Carries): Binding | undefined {
  const codec = columnCodecOf(encoder);
  const operand = codec?.handler.operand;
  const offered = (codec?.handler ?? (encoder as StoredEncoder | undefined))?.asText;
  const asText = offered && !carries(offered.kind) ? offered : undefined;
  if (!operand && !asText) return undefined;
  return { operand, asText, write: codec?.write ?? (encoder as StoredEncoder).mapToDriverValue };
}

function parameter(value: unknown, binding: Binding | undefined): SQL | undefined {
  if (!binding || value == null) return undefined;
  const isPending = kindOf(value) === 'Placeholder';
  if (kindOf(value) && !isPending) return undefined;

  const { operand, asText, write } = binding;
  const convert = (given: unknown): DriverValue | null => {
    const stored = write(given) as DriverValue | null;
    return asText && stored !== null ? asText.spell(stored) : stored;
  };
  const text = bound(isPending ? new Pending(value, convert) : convert(value));
  const parsed = asText?.parse(text) ?? text;
  return render(operand?.(parsed) ?? parsed, undefined);
}
