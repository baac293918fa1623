import type { DataSource, EntityTarget, ObjectLiteral } from 'typeorm';
import { ConversionError } from '../core/conversion-error.js';
import { refusal } from '../core/refusals.js';
import { codecOf, type Column } from './conversion.js';

type PropertyPath<Entity> = (keyof Entity & string) | `${string}.${string}`;
type PropertyType<Entity, Path> = Path extends keyof Entity ? Entity[Path] : unknown;

/**
 * A model value as its column stores it, to bind in a string condition or in raw SQL.
 *
 * @example
 * builder.where('order.status = :status', { status: toDatabase(dataSource, Order, 'status', OrderStatus.Paid) });
 */
export function toDatabase<Entity extends ObjectLiteral, Path extends PropertyPath<Entity>>(
  dataSource: DataSource,
  entity: EntityTarget<Entity>,
  property: Path,
  model: PropertyType<Entity, Path> | null,
): unknown {
  const column = columnAt(dataSource, entity, property);
  const codec = codecOf(column);
  return codec ? codec.write(model) : dataSource.driver.preparePersistentValue(model, column);
}

/**
 * The model value of a raw result from that column.
 *
 * @example
 * const [row] = await dataSource.query('SELECT total FROM orders');
 * const total = fromDatabase(dataSource, Order, 'total', row.total);
 */
export function fromDatabase<Entity extends ObjectLiteral, Path extends PropertyPath<Entity>>(
  dataSource: DataSource,
  entity: EntityTarget<Entity>,
  property: Path,
  raw: unknown,
): PropertyType<Entity, Path> | null {
  const column = columnAt(dataSource, entity, property);
  if (raw === undefined) throw refusal('MISSING_VALUE', raw, 'a raw value', "Check the result's column name.");
  return dataSource.driver.prepareHydratedValue(raw, column) as PropertyType<Entity, Path> | null;
}

function columnAt(dataSource: DataSource, entity: EntityTarget<ObjectLiteral>, property: string): Column {
  if (!dataSource.isInitialized) {
    throw new ConversionError('SETUP_REQUIRED', 'Found a DataSource that is not ready. Await initialize() first.');
  }
  const metadata = dataSource.getMetadata(entity);
  const column = metadata.findColumnWithPropertyPath(property);
  if (column) return column;
  throw refusal('INVALID_DEFINITION', property, `a column of ${metadata.name}`, 'Pass the property, not the SQL name.');
}
