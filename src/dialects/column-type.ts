import type { ConversionError } from '../core/conversion-error.js';
import { parseTypeName } from '../core/formats/type-name.js';
import { invalidDefinition } from '../core/refusals.js';
import type { ColumnType } from './dialect.js';

/** `varchar(20)`, `numeric(12, 2)`: with the space that drizzle-kit reads back. */
export function formatColumnType({ name, length, precision, scale, modifiers }: ColumnType): string {
  const sizes = modifiers ?? [length, precision, scale].filter((size) => size !== undefined);
  return sizes.length === 0 ? name : name.replace(/(?= with(?:out)? time zone$)|$/, `(${sizes.join(', ')})`);
}

/** `nameOf` gives the catalogue's name for an alias. */
export function parseColumnType(sql: string, nameOf: (name: string) => string = String): ColumnType {
  const { name: given, modifiers } = parseTypeName(sql);
  const name = nameOf(given);
  if (modifiers.length === 0) return { name };
  if (!modifiers.every((modifier) => /^-?\d+$/.test(modifier))) return { name, modifiers };
  const [first, scale] = modifiers.map(Number);
  return scale !== undefined || /^(?:numeric|decimal|float|time|interval)/.test(name)
    ? { name, precision: first, scale }
    : { name, length: first };
}

export function unfitColumnType(declared: ColumnType, natural: ColumnType): ConversionError {
  return invalidDefinition(
    `Found the column type ${formatColumnType(declared)}, which cannot hold this converter's values exactly; ` +
      `expected ${formatColumnType(natural)}. Change the type, or use a converter that suits it, such as sqlType().`,
  );
}
