import type { FindOperator } from 'typeorm';
import { checkArray } from '../core/documents/container.js';
import { columnError, locating, type ColumnCodec } from '../dialects/column-codec.js';
import { checkSearchable, isBetween, isOneOf, isOrdered, type RangeOperator } from '../dialects/filters.js';
import { arrayFilter, containsJson } from '../dialects/postgres/filters.js';
import { COLUMN, type SqlFragment } from '../dialects/sql-fragment.js';
import { isOperator } from './find-operators.js';
import { fromToken } from './key-token.js';

export interface SqlWriter {
  readonly column: string;
  bind(this: void, value: unknown): string;
  /** TypeORM's own SQL, for an operator that takes no model value. */
  unconverted(operator: FindOperator<unknown>): string;
}

const RANGES: Partial<Record<string, RangeOperator>> = {
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
};

/** The SQL for a model value or a find operator on a converted column. */
export function conditionSql(codec: ColumnCodec, operand: unknown, writer: SqlWriter): string {
  if (!isOperator(operand)) return render(isOneOf(codec, [fromToken(codec, operand)]), writer);
  const nested = (inner: unknown): string => conditionSql(codec, inner, writer);
  const { type, child, value } = operand;
  switch (type) {
    case 'like':
    case 'ilike':
      checkSearchable(codec);
      return writer.unconverted(operand);
    case 'raw':
    case 'isNull':
      return writer.unconverted(operand);
    case 'equal':
      return nested(child ?? value);
    case 'not':
      return `NOT (${nested(child ?? value)})`;
    case 'and':
    case 'or':
      return `(${(value as unknown[]).map(nested).join(` ${type.toUpperCase()} `)})`;
    default:
      return render(comparison(codec, operand), writer);
  }
}

function comparison(codec: ColumnCodec, { type, child, value }: FindOperator<unknown>): SqlFragment {
  const list = (): unknown[] =>
    locating(codec.location)(() => checkArray(value))(undefined).map((item) => fromToken(codec, item));
  const range = RANGES[type];
  if (!child) {
    if (range) return isOrdered(codec, range, value);
    if (type === 'in' || type === 'any') return isOneOf(codec, list());
    if (type === 'between') return isBetween(codec, list()[0], list()[1]);
    if (type === 'jsonContains') return containsJson(codec, value);
    if (type === 'arrayContains') return arrayFilter(codec, '@>', value);
    if (type === 'arrayContainedBy') return arrayFilter(codec, '<@', value);
    if (type === 'arrayOverlap') return arrayFilter(codec, '&&', value);
  }
  const problem = `Found the operator ${type} in a form that cannot be converted. Write the condition with Raw().`;
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

function render(fragment: SqlFragment, { column, bind }: SqlWriter): string {
  return fragment
    .map((part) => (part === COLUMN ? column : typeof part === 'string' ? part : bind(part.value)))
    .join('');
}
