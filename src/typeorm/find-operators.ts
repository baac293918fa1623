import type { FindOperator } from 'typeorm';

export const OPERATOR_BRAND = Symbol.for('FindOperator');

/** As TypeORM recognises one, which also works across its copies. */
export function isOperator(value: unknown): value is FindOperator<unknown> {
  const brand = (value as { '@instanceof'?: symbol } | null | undefined)?.['@instanceof'];
  return brand === OPERATOR_BRAND || brand === Symbol.for('EqualOperator');
}
