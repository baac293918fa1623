import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { PathSegment } from '../../core/conversion-error.js';
import { refusal } from '../../core/refusals.js';
import { fieldCodec } from '../../dialects/filters/fields.js';
import { inModelOrder } from '../../dialects/filters/ranges.js';
import { codecOf } from '../conversion.js';
import { render } from './conditions.js';
import { bindStored } from './stored-value.js';

interface OrderOptions {
  /** The path to a value inside the column's document. */
  readonly field?: readonly PathSegment[];
  readonly direction?: 'ASC' | 'DESC';
  readonly nulls?: 'NULLS FIRST' | 'NULLS LAST';
}

/**
 * Adds an ordering by a converted column or by one of its fields, in the order of the models. It works with `take`.
 *
 * @example
 * addModelOrder(orders.createQueryBuilder('o'), 'o.total', { field: ['amount'], direction: 'DESC' }).getMany();
 */
export function addModelOrder<Entity extends ObjectLiteral>(
  builder: SelectQueryBuilder<Entity>,
  property: `${string}.${string}`,
  { field = [], direction = 'ASC', nulls }: OrderOptions = {},
): SelectQueryBuilder<Entity> {
  const { aliases, selects } = builder.expressionMap;
  const alias = aliases.find(({ name }) => property.startsWith(`${name}.`));
  const codec = alias?.hasMetadata
    ? codecOf(alias.metadata.findColumnWithPropertyPath(property.slice(alias.name.length + 1)))
    : undefined;
  if (!codec) {
    throw refusal(
      'INVALID_DEFINITION',
      property,
      'a converted column as alias.property',
      'Use addOrderBy() for other columns.',
    );
  }
  const name = `model_order_${selects.length}`;
  const bind = (value: unknown): string => bindStored(builder, value);
  const sql = render(inModelOrder(field.length > 0 ? fieldCodec(codec, field) : codec), { column: property, bind });
  // Pagination can order only by what is selected.
  return builder.addSelect(sql, name).addOrderBy(name, direction, nulls);
}
