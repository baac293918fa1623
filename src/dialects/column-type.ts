import type { ConversionError } from '../core/conversion-error.js';
import { invalidDefinition } from '../core/refusals.js';
import type { ColumnType } from './dialect.js';

/** `varchar(20)`, `numeric(12, 2)`: with the space that drizzle-kit reads back. */
export function formatColumnType({ name, length, precision, scale }: ColumnType): string {
  const sizes = [length, precision, scale].filter((size) => size !== undefined);
  return sizes.length === 0 ? name : `${name}(${sizes.join(', ')})`;
}

export function lossyColumnType(declared: ColumnType, natural: ColumnType): ConversionError {
  return invalidDefinition(
    `Found the column type ${formatColumnType(declared)}, which cannot hold this converter's values exactly; ` +
      `expected ${formatColumnType(natural)}. Change the type, or use a converter that suits it.`,
  );
}
