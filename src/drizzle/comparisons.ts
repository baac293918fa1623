import type { Column, Param, SQL, SQLChunk } from 'drizzle-orm';
import { isBytes } from '../core/built-in-objects.js';
import { ConversionError } from '../core/conversion-error.js';
import { columnError, type ColumnCodec } from '../dialects/column-codec.js';
import { checkQueryable, checkSearchable, isBetween, isOneOf, isOrdered, negated } from '../dialects/filters.js';
import { arrayFilter } from '../dialects/postgres/filters.js';
import { Pending, type SqlFragment } from '../dialects/sql-fragment.js';
import { codecOf, columnCodecOf, kindOf, render, textOf } from './internals.js';

const NOT_A_MODEL = Symbol('not a model');

// A comparison is rewritten only where it stands whole, and not as part of `a + b = c * d`.
const STARTS_CONDITION = /(?:^|[(,]|\b(?:and|or|not|where|on|when|having|select))\s*$/i;
const ENDS_CONDITION = /^\s*(?:$|[),]|(?:and|or|then|as|order|group|limit|returning)\b)/i;

/** Replaces each comparison of a converted column in a list of chunks with SQL that is right for its converter. */
export function rewriteComparisons(chunks: readonly SQLChunk[]): readonly SQLChunk[] {
  let result = chunks;
  for (let index = 0; index + 2 < result.length; index++) {
    const codec = codecOf(result[index]);
    const operator =
      codec &&
      textOf(result[index + 1])
        ?.trim()
        .toLowerCase();
    if (!codec || !operator) continue;
    const isRange = operator.endsWith('between');
    const end = index + (isRange ? 5 : 3);
    if (!isEdge(result, index - 1, -1) || !isEdge(result, end, 1)) continue;
    if (
      isRange &&
      textOf(result[index + 3])
        ?.trim()
        .toLowerCase() !== 'and'
    )
      continue;
    const subject = result[index] as Column | SQL;
    const condition = conditionFor(
      codec,
      subject,
      operator,
      isRange ? [result[index + 2], result[index + 4]] : [result[index + 2]],
    );
    if (condition) result = [...result.slice(0, index), render(condition, subject), ...result.slice(end)];
  }
  return result;
}

function isEdge(chunks: readonly SQLChunk[], index: number, direction: 1 | -1): boolean {
  if (index < 0 || index >= chunks.length) return true;
  const text = textOf(chunks[index]);
  if (text?.trim() === '') return isEdge(chunks, index + direction, direction);
  return text !== undefined && (direction < 0 ? STARTS_CONDITION : ENDS_CONDITION).test(text);
}

function conditionFor(
  codec: ColumnCodec,
  subject: unknown,
  operator: string,
  operands: unknown[],
): SqlFragment | undefined {
  const plain = operator.replace(/^not\s+/, '').replace(/^(?:<>|!=)$/, '=');
  const withModels = (
    chunks: readonly unknown[],
    plan: (models: unknown[]) => SqlFragment,
  ): SqlFragment | undefined => {
    const models = chunks.map((chunk) => modelOf(chunk, codec, subject));
    if (models.includes(NOT_A_MODEL)) {
      for (const side of [codec, ...chunks.map(codecOf)])
        if (side) checkQueryable(side, /^(?:=|in|@>|<@|&&)$/.test(plain) ? 'equality' : 'order');
      return undefined;
    }
    return plain === operator ? plan(models) : negated(plan(models));
  };
  switch (plain) {
    case '=':
      return withModels(operands, (models) => isOneOf(codec, models));
    case 'in':
      if (Array.isArray(operands[0])) return withModels(operands[0], (models) => isOneOf(codec, models));
      checkQueryable(codec, 'equality');
      return undefined;
    case '<':
    case '<=':
    case '>':
    case '>=':
      return withModels(operands, ([model]) => isOrdered(codec, plain, model));
    case 'between':
      return withModels(operands, ([low, high]) => isBetween(codec, low, high));
    case '@>':
    case '<@':
    case '&&':
      return codec.item && withModels(operands, ([models]) => arrayFilter(codec, plain, models));
    case 'like':
    case 'ilike':
      checkSearchable(codec);
      return undefined;
    default:
      return undefined;
  }
}

function modelOf(chunk: unknown, codec: ColumnCodec, subject: unknown): unknown {
  const kind = kindOf(chunk);
  if (kind === 'Placeholder') return new Pending(chunk);
  if (kind === 'Param') {
    const { value, encoder } = chunk as Param;
    if (!columnCodecOf(encoder)) return NOT_A_MODEL;
    return kindOf(value) === 'Placeholder' ? new Pending(value) : kindOf(value) ? NOT_A_MODEL : value;
  }
  // The array filters wrap their one parameter.
  const parts = kind === 'SQL' ? (chunk as SQL).queryChunks.filter((part) => textOf(part) !== '') : [];
  if (parts.length === 1 && kindOf(parts[0]) === 'Param') return modelOf(parts[0], codec, subject);
  if (kind !== undefined || chunk === undefined || isSqlWrapper(chunk)) return NOT_A_MODEL;
  // Drizzle's operators bind a value to a column, but not to an expression such as max().
  return columnCodecOf(subject) ? templateValue(chunk, codec) : chunk;
}

function isSqlWrapper(value: unknown): boolean {
  return typeof (value as { getSQL?: unknown } | null)?.getSQL === 'function';
}

/** A bare value in a `sql` template may be meant as a model or as stored. It is taken for whichever it can be. */
function templateValue(value: unknown, codec: ColumnCodec): unknown {
  if (typeof value === 'object' && !isBytes(value)) return value;
  if (attempt(() => codec.write(value)) === NOT_A_MODEL) return NOT_A_MODEL;
  const asStored = attempt(() => codec.read(value));
  if (asStored === NOT_A_MODEL || codec.equals(asStored, value)) return value;
  throw columnError(
    codec,
    'UNSUPPORTED_FILTER',
    'Found a value in a sql template that means one thing as a model and another as stored. ' +
      'Write sql.param(value, column) for a model, or sql.param(value) for a stored value.',
  );
}

function attempt(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    if (error instanceof ConversionError) return NOT_A_MODEL;
    throw error;
  }
}
