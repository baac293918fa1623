import type { DataSource, EntityMetadata } from 'typeorm';
import { ConversionError } from '../core/conversion-error.js';
import { unknownInternals } from '../core/override.js';
import { refusal } from '../core/refusals.js';
import type { Dialect } from '../dialects/dialect.js';
import { postgres } from '../dialects/postgres/index.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Builder } from './internals.js';
import { adoptColumns } from './metadata/adoption.js';
import { conventionLookup, type Convention } from './metadata/conventions.js';
import { BUILDER_FACTORIES, ownBuilders, ownManagers, ownQueryRunners } from './own-classes.js';
import { bypassSeams, markReach } from './plain-queries.js';
import { SEAMS } from './seams/index.js';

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
  const dialect = dialectOf(dataSource);
  if (dataSource.isInitialized) {
    throw new ConversionError('SETUP_REQUIRED', 'Found an initialized DataSource. Call withConverters() before that.');
  }
  const byConvention = conventionLookup(dataSource, conventions);

  const builders = ownBuilders(dataSource);
  const allBuilders = Object.values(builders) as Builder[];
  const setup = { dataSource, builders, allBuilders, manager: ownManagers(dataSource) };
  for (const seam of SEAMS) seam.install?.(setup);
  for (const builder of allBuilders) bypassSeams(builder, BUILDER_FACTORIES);
  ownQueryRunners(dataSource, (runner) => {
    for (const seam of SEAMS) seam.queryRunner?.(runner);
  });

  // Last, so that after a failure above no column is converted and start-up fails too.
  onMetadata(dataSource, (entities) => {
    adoptColumns(entities, { dialect, driver: dataSource.driver, byConvention, seams: SEAMS });
    markReach(entities);
  });
  return Object.defineProperty(dataSource, SET_UP, { value: true });
}

export function dialectOf(dataSource: DataSource): Dialect {
  const type = (dataSource as Partial<DataSource> | undefined)?.options?.type;
  if (type === 'postgres') return postgres;
  if (type === 'better-sqlite3') return sqlite;
  const expected = "a DataSource of type 'postgres' or 'better-sqlite3'";
  throw refusal('UNSUPPORTED', type ?? dataSource, expected, 'On other databases, use transformer() alone.');
}

/** `buildMetadatas()` assigns this property after building the metadata and before validating it. */
function onMetadata(dataSource: DataSource, adopt: (entities: EntityMetadata[]) => void): void {
  let current = dataSource.entityMetadatas;
  if (!Object.hasOwn(dataSource, 'entityMetadatas')) throw unknownInternals('no property entityMetadatas');
  Object.defineProperty(dataSource, 'entityMetadatas', {
    configurable: true,
    enumerable: true,
    get: () => current,
    set(entities: EntityMetadata[]) {
      adopt(entities);
      current = entities;
    },
  });
}
