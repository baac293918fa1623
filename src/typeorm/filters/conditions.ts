import type { FindOperator } from 'typeorm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { discreet } from '../../core/discretion.js';
import { checkArray } from '../../core/documents/container.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, locating, type ColumnCodec } from '../../dialects/column-codec.js';
import { checkSearchable } from '../../dialects/filters/checks.js';
import { arrayFilter, containsJson } from '../../dialects/filters/containment.js';
import { isOneOf } from '../../dialects/filters/equality.js';
import { codecAtKey, hasFields, isNull } from '../../dialects/filters/fields.js';
import { includes } from '../../dialects/filters/includes.js';
import { isBetween, isOrdered, type RangeOperator } from '../../dialects/filters/ranges.js';
import { compared, subjectOf } from '../../dialects/filters/subjects.js';
import { partCodec, spreadEquals, spreadIsNull, type Spread } from '../../dialects/spread.js';
import { COLUMN, combined, type SqlFragment } from '../../dialects/sql-fragment.js';
import { fromToken } from '../keys/tokens.js';
import { FIELDS, INCLUDES, isOperator } from './find-operators.js';

export interface SqlWriter {
  readonly column: string;
  bind(this: void, value: unknown): string;
  /** TypeORM's own SQL, for an operator that takes no model value. */
  unconverted(subject: string, operator: FindOperator<unknown>): string;
}

const RANGES: Partial<Record<string, RangeOperator>> = {
  lessThan: '<',
  lessThanOrEqual: '<=',
  moreThan: '>',
  moreThanOrEqual: '>=',
};

/** The SQL for a model value or a find operator on a converted column, or on a field of one. */
export function conditionSql(codec: ColumnCodec, operand: unknown, writer: SqlWriter): string {
  return withLogic(operand, (leaf) => {
    if (!isOperator(leaf)) return render(isOneOf(codec, [fromToken(codec, leaf)]), writer);
    const type: string = leaf.type;
    if (type === FIELDS) return fieldsSql(codec, leaf.value, (key) => codecAtKey(codec, key), writer);
    if (type === 'raw') return writer.unconverted(render(subjectOf(codec), writer), leaf);
    if (type !== 'like' && type !== 'ilike') return render(comparison(codec, leaf), writer);
    checkSearchable(codec);
    return writer.unconverted(render(compared(codec), writer), leaf);
  });
}

/** The same for a value over several columns. `writer` has the column of its first field. */
export function spreadConditionSql(
  spread: Spread,
  codecOf: (key: string) => ColumnCodec,
  operand: unknown,
  writer: SqlWriter,
): string {
  const firstKey = spread.fields[0]?.key ?? '';
  const [codec, whole] = [codecOf(firstKey), { ...writer, column: writer.column.slice(0, -firstKey.length - 1) }];
  const equals = (model: unknown): SqlFragment => spreadEquals(spread, codecOf, model);
  const part = (key: string): ColumnCodec => {
    if (spread.fields.some((field) => field.key === key) && !traitsOf(spread.converter).nulls.readsNull)
      return partCodec(codecOf(key), key);
    throw columnError(
      codec,
      'UNSUPPORTED_FILTER',
      `Found the field ${key}, expected one that is declared, in a value without nullAs().`,
    );
  };
  if (isPlainObject(operand)) return fieldsSql(codec, operand, part, whole);
  return withLogic(operand, (leaf) => {
    if (!isOperator(leaf)) return render(equals(leaf), whole);
    const type: string = leaf.type;
    if (type === FIELDS) return fieldsSql(codec, leaf.value, part, whole);
    if (type === 'isNull') return render(spreadIsNull(spread), whole);
    if (type === 'in' || type === 'any') return render(combined(listOf(codec, leaf).map(equals), 'OR'), whole);
    const problem = `Found ${type} on a value over several columns, expected equality, In, IsNull or Fields.`;
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  });
}

function withLogic(operand: unknown, leafSql: (leaf: unknown) => string): string {
  if (!isOperator(operand)) return leafSql(operand);
  const { type, child, value } = operand;
  const nested = (inner: unknown): string => withLogic(inner, leafSql);
  if (type === 'equal') return nested(child ?? value);
  if (type === 'not') return `NOT (${nested(child ?? value)})`;
  if (type !== 'and' && type !== 'or') return leafSql(operand);
  return `(${(value as unknown[]).map(nested).join(` ${type.toUpperCase()} `)})`;
}

function fieldsSql(
  codec: ColumnCodec,
  conditions: unknown,
  codecAt: (key: string) => ColumnCodec,
  writer: SqlWriter,
): string {
  const entries = isPlainObject(conditions) ? Object.entries(conditions) : [];
  if (entries.length === 0 || entries.some(([, condition]) => condition === undefined)) {
    const problem =
      'Found no field or an undefined one, which would match too many rows. Give each field a value or an operator.';
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  }
  const parts = entries.map(([key, condition]) => {
    const field = codecAt(key);
    if (condition === null) return render(isNull(field), writer);
    const isNested = isPlainObject(condition) && hasFields(field.converter);
    return isNested
      ? fieldsSql(field, condition, (inner) => codecAtKey(field, inner), writer)
      : conditionSql(field, condition, writer);
  });
  return `(${parts.join(' AND ')})`;
}

function comparison(codec: ColumnCodec, operator: FindOperator<unknown>): SqlFragment {
  const { child, value } = operator;
  const type: string = operator.type;
  const range = RANGES[type];
  if (!child) {
    if (type === 'isNull') return isNull(codec);
    if (range) return isOrdered(codec, range, value);
    if (type === 'in' || type === 'any') return isOneOf(codec, listOf(codec, operator));
    if (type === 'between') return isBetween(codec, ...(listOf(codec, operator) as [unknown, unknown]));
    if (type === INCLUDES) return includes(codec, value);
    if (type === 'jsonContains') return containsJson(codec, value);
    if (type === 'arrayContains') return arrayFilter(codec, '@>', value);
    if (type === 'arrayContainedBy') return arrayFilter(codec, '<@', value);
    if (type === 'arrayOverlap') return arrayFilter(codec, '&&', value);
  }
  const problem = `Found the operator ${type} in a form that cannot be converted. Write the condition with Raw().`;
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

function listOf(codec: ColumnCodec, { value }: FindOperator<unknown>): unknown[] {
  const checkList = discreet(traitsOf(codec.converter).secrecy, (list: unknown) => checkArray(list));
  return locating(codec.location, 'filter')(checkList)(value).map((item) => fromToken(codec, item));
}

export function render(fragment: SqlFragment, { column, bind }: Pick<SqlWriter, 'column' | 'bind'>): string {
  const texts = fragment.map((part) => {
    if (part === COLUMN) return column;
    if (typeof part === 'string') return part;
    return 'field' in part ? `${column}.${part.field}` : bind(part.value);
  });
  return texts.join('');
}
