import type { FindOperator } from 'typeorm';

export const OPERATOR_BRAND = Symbol.for('FindOperator');

/** As TypeORM recognises one, which also works across its copies. */
export function isOperator(value: unknown): value is FindOperator<unknown> {
  const brand = (value as { '@instanceof'?: symbol } | null | undefined)?.['@instanceof'];
  return brand === OPERATOR_BRAND || brand === Symbol.for('EqualOperator');
}

// The types of our own operators. TypeORM refuses them on a column that is not converted.
export const FIELDS = 'convertedFields';
export const INCLUDES = 'convertedIncludes';
