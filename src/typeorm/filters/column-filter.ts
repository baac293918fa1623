import type { ColumnCodec } from '../../dialects/column-codec.js';
import type { Spread } from '../../dialects/spread.js';
import { codecOf, type Column } from '../conversion.js';
import { isBareKey } from '../keys/tokens.js';
import { lostHook } from '../lost-hook.js';
import { Held } from '../saving/value-maps.js';
import { conditionSql, spreadConditionSql, type SqlWriter } from './conditions.js';
import { isOperator, OPERATOR_BRAND } from './find-operators.js';

/** A filter on a converted column. It passes for an operator, so that TypeORM does not look inside it. */
export class ColumnFilter {
  readonly '@instanceof' = OPERATOR_BRAND;

  constructor(
    readonly codec: ColumnCodec,
    readonly operand: unknown,
  ) {}

  /** Our builders write the SQL themselves. This is the first thing that one of TypeORM's own asks. */
  get useParameter(): never {
    throw lostHook(this.codec, 'builder');
  }

  transformValue(): void {
    // TypeORM would pass an operator's values to the column's guard.
  }
}

/** A filter on a whole value over several columns. It stands in the place of the first field's. */
export class SpreadFilter {
  constructor(
    readonly spread: Spread,
    readonly codecOf: (key: string) => ColumnCodec,
    readonly operand: unknown,
  ) {}
}

/** What a condition's value becomes for this column. The caller's operators are only read. */
export function columnFilter(column: Column | undefined, value: unknown): unknown {
  const codec = codecOf(column);
  if (!codec || value == null) return value;
  if (value instanceof Held) return new ColumnFilter(codec, value.model);
  const isEntity = column?.referencedColumn && !isOperator(value) && !isBareKey(codec, value);
  return new ColumnFilter(codec, isEntity ? (column.referencedColumn?.getEntityValue(value) ?? value) : value);
}

export function filterSql({ codec, operand }: ColumnFilter, writer: SqlWriter): string {
  return operand instanceof SpreadFilter
    ? spreadConditionSql(operand.spread, operand.codecOf, operand.operand, writer)
    : conditionSql(codec, operand, writer);
}
