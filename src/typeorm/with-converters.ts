import type { DataSource } from 'typeorm';
import { ConversionError } from '../core/conversion-error.js';
import { refusal } from '../core/refusals.js';
import type { Driver } from '../drivers/driver.js';
import { driverOfTypeorm, TYPEORM_TYPES } from '../drivers/index.js';
import { extendDataSource } from './hooks/data-source.js';
import { conventionLookup, type Convention } from './schema/conventions.js';
import { newState } from './state.js';

// Registered, so that a second call is noticed from either module format.
const SET_UP = Symbol.for('orm-converters.typeorm.set-up');

/**
 * Makes converted columns work on every path of this DataSource. Call it before `initialize()`.
 *
 * @example
 * const dataSource = withConverters(new DataSource({ type: 'postgres', entities: [Order] }), { conventions: [email] });
 * await dataSource.initialize();
 */
export function withConverters<Source extends DataSource>(
  dataSource: Source,
  { conventions = [] }: { readonly conventions?: readonly Convention[] } = {},
): Source {
  if (SET_UP in dataSource) {
    if (conventions.length === 0) return dataSource;
    throw new ConversionError('INVALID_DEFINITION', 'Found a second withConverters(). Give the first all conventions.');
  }
  const driver = driverOf(dataSource);
  if (dataSource.isInitialized) {
    throw new ConversionError('SETUP_REQUIRED', 'Found an initialized DataSource. Call withConverters() before that.');
  }
  extendDataSource(newState(dataSource, driver), conventionLookup(dataSource, conventions));
  return Object.defineProperty(dataSource, SET_UP, { value: true });
}

export function driverOf(dataSource: DataSource): Driver {
  const type = (dataSource as Partial<DataSource> | undefined)?.options?.type;
  const driver = driverOfTypeorm(type);
  if (driver) return driver;
  const expected = `a DataSource of type ${TYPEORM_TYPES.map((known) => `'${known}'`).join(' or ')}`;
  throw refusal('UNSUPPORTED', type ?? dataSource, expected, 'On other databases, use transformer() alone.');
}
