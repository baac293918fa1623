import type { DataSource } from 'typeorm';
import { ConversionError } from '../core/conversion-error.js';
import { checkChoiceOption } from '../core/options.js';
import { refusal } from '../core/refusals.js';
import type { Driver } from '../drivers/driver.js';
import { driverOfTypeorm, TYPEORM_TYPES } from '../drivers/index.js';
import { extendDataSource } from './hooks/data-source.js';
import { conventionLookup, type Convention } from './schema/conventions.js';
import { newState, type State } from './state.js';

// Registered, so that a second call is noticed from either module format.
const SET_UP = Symbol.for('orm-converters.typeorm.set-up');

interface Options {
  readonly conventions?: readonly Convention[];
  /** With `'models'`, a parameter that a string condition compares with a converted column is always a model value. */
  readonly parameters?: 'models';
}

/**
 * Makes converted columns work on every path of this DataSource. Call it before `initialize()`.
 *
 * @example
 * const dataSource = new DataSource({ type: 'postgres', entities: [Order] });
 * await withConverters(dataSource, { conventions: [email], parameters: 'models' }).initialize();
 */
export function withConverters<Source extends DataSource>(
  dataSource: Source,
  { conventions = [], parameters }: Options = {},
): Source {
  if (parameters !== undefined) checkChoiceOption('parameters', parameters, ['models']);
  const driver = driverOf(dataSource);
  const earlier = setUpOf(dataSource);
  if (earlier) {
    if (conventions.length === 0 && (!parameters || earlier.takesModels)) return dataSource;
    throw new ConversionError('INVALID_DEFINITION', 'Found a second withConverters(). Give the first all options.');
  }
  if (dataSource.isInitialized) {
    throw new ConversionError('SETUP_REQUIRED', 'Found an initialized DataSource. Call withConverters() before that.');
  }
  const state = newState(dataSource, driver, parameters === 'models');
  extendDataSource(state, conventionLookup(state, conventions));
  return Object.defineProperty(dataSource, SET_UP, { value: state });
}

export function setUpOf(dataSource: DataSource): State | undefined {
  return (dataSource as { [SET_UP]?: State })[SET_UP];
}

export function driverOf(dataSource: DataSource): Driver {
  const type = (dataSource as Partial<DataSource> | undefined)?.options?.type;
  const driver = driverOfTypeorm(type);
  if (driver) return driver;
  const expected = `a DataSource of type ${TYPEORM_TYPES.map((known) => `'${known}'`).join(', ')}`;
  const advice =
    'On other databases transformer() works alone, but only on a column that has no default and is not generated. ' +
    'Read its other limits in the manual first.';
  throw refusal('UNSUPPORTED', type ?? dataSource, expected, advice);
}
