import { FindOperator, type FindOperatorType, type FindOptionsWhere } from 'typeorm';
import type { Given } from '../../core/converter.js';
import { FIELDS, INCLUDES } from './find-operators.js';

type ItemOf<Value> = Value extends Iterable<infer Item> ? (Value extends string ? never : Item) : never;

type FieldCondition<Value> =
  | Value
  | null
  | FindOperator<Value>
  | FindOperator<ItemOf<Value>>
  | (Value extends Date | Uint8Array
      ? never
      : Value extends object
        ? FieldConditions<Value> | FindOptionsWhere<Value>[]
        : never);

type FieldConditions<Model> = {
  readonly [Key in keyof Model as Model[Key] extends (...args: never[]) => unknown ? never : Key]?: FieldCondition<
    NonNullable<Model[Key]>
  >;
};

/**
 * Filters on fields of a document, or of a value over several columns. Each operand goes through its field's converter.
 *
 * @example
 * orders.findBy({ total: Fields({ currency: Currency.PHP, amount: MoreThan('100') }) });
 */
export function Fields<Model = Record<string, unknown>>(
  conditions: FieldConditions<Given<Model>>,
): FindOptionsWhere<Model>[] & FindOperator<never>;
export function Fields(conditions: object): unknown {
  return new FindOperator(FIELDS as FindOperatorType, conditions);
}

/**
 * Finds rows whose list or set has this whole item, or whose flags have all of these.
 *
 * @example
 * products.findBy({ tags: Includes('red') });
 */
export function Includes<Item>(item: Item): FindOperator<Item> {
  return new FindOperator(INCLUDES as FindOperatorType, item);
}
