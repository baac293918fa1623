import type { DataSource, EntityTarget, ObjectLiteral } from 'typeorm';
import { ConversionError } from '../core/conversion-error.js';
import { refusal } from '../core/refusals.js';
import { codecOf, type Column } from './conversion.js';
import { StoredValue } from './filters/stored-value.js';
import { setUpOf } from './with-converters.js';

type PropertyPath<Entity> = (keyof Entity & string) | `${string}.${string}`;
type PropertyType<Entity, Path> = Path extends keyof Entity ? Entity[Path] : unknown;

/**
 * A model value as its column stores it, to bind in raw SQL or beside an expression. With `parameters: 'models'` the
 * result is a wrapper, which marks it as stored.
 *
 * @example
 * dataSource.query('DELETE FROM orders WHERE status = $1', [toDatabase(dataSource, Order, 'status', OrderStatus.Paid)]);
 */
export function toDatabase<Entity extends ObjectLiteral, Path extends PropertyPath<Entity>>(
  dataSource: DataSource,
  entity: EntityTarget<Entity>,
  property: Path,
  model: PropertyType<Entity, Path> | null,
): unknown {
  const column = columnAt(dataSource, entity, property);
  const codec = codecOf(column);
  if (!codec) return dataSource.driver.preparePersistentValue(model, column);
  const stored = codec.write(model);
  return stored !== null && setUpOf(dataSource)?.takesModels ? new StoredValue(stored) : stored;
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
  return dataSource.driver.prepareHydratedValue(raw instanceof StoredValue ? raw.value : raw, column) as PropertyType<
    Entity,
    Path
  > | null;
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
