import type { DataSource, Driver, EntityMetadata } from 'typeorm';
import { isBytes } from '../../core/built-in-objects.js';
import { toHex } from '../../core/formats/hex.js';
import { override } from '../../core/override.js';
import { columnError } from '../../dialects/column-codec.js';
import { keyCodecOf } from '../adopted.js';
import { derive, onDataSource, type Seam, type SelectBuilder } from '../internals.js';
import { isToken, toToken } from '../key-token.js';
import { showStoredKeys, withStoredKeys } from './stored-keys.js';

const tokenDrivers = new WeakSet<Driver>();

/**
 * Loads lazy relations, relation ids and the `query` strategy through converted keys.
 *
 * Rests on: `relationLoader.load` binds the keys that it reads before it first awaits. Relation ids are matched to their
 * rows by printing keys, as hydrated by the builder's own driver. The `query` strategy first calls the builder's own
 * `relationLoader`, then binds and compares the keys of the entities on both sides.
 */
export const relationLoading: Seam = {
  install({ dataSource: { relationLoader }, builders }) {
    override(
      relationLoader,
      'load',
      (original) =>
        (relation, entities, ...rest) =>
          withStoredKeys([entities].flat(), () => original.call(relationLoader, relation, entities, ...rest)),
    );

    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          checkRelationCounts(this);
          if (!matchesRowsByKey(this)) return original.call(this, runner);
          const cleanUps: (() => void)[] = [];
          const { driver, relationLoader } = this.connection;
          const load: DataSource['relationLoader']['load'] = async (relation, entities, ...rest) => {
            cleanUps.push(showStoredKeys([entities].flat()));
            const related: unknown[] = await relationLoader.load(relation, entities, ...rest);
            cleanUps.push(showStoredKeys(related));
            return related;
          };
          try {
            const changes = { driver: tokenDriver(driver), relationLoader: derive(relationLoader, { load }) };
            return await original.call(onDataSource(this, changes), runner);
          } finally {
            for (const cleanUp of cleanUps) cleanUp();
          }
        },
    );

    // Raw keys are printed too, and different bytes can print as the same text.
    override(
      builders.select,
      'loadRawResults',
      (original) =>
        async function (runner) {
          const rows = await original.call(this, runner);
          if (!tokenDrivers.has(this.connection.driver)) return rows;
          for (const bytes of rows.flatMap((row) => Object.values(row).filter(isBytes))) {
            Object.defineProperty(bytes, Symbol.toPrimitive, { value: () => toHex(bytes), configurable: true });
          }
          return rows;
        },
    );
  },
};

function matchesRowsByKey({ expressionMap }: SelectBuilder): boolean {
  const entities = expressionMap.aliases.flatMap((alias) => (alias.hasMetadata ? alias.metadata : []));
  const matches =
    expressionMap.relationLoadStrategy === 'query' ||
    expressionMap.relationIdAttributes.length > 0 ||
    entities.some(({ relationIds }) => relationIds.length > 0);
  const withRelated = (): typeof entities =>
    entities.flatMap((entity) => [entity, ...entity.relations.map((relation) => relation.inverseEntityMetadata)]);
  return matches && withRelated().some(({ columns }) => columns.some(keyCodecOf));
}

/** TypeORM 0.3 matches counts to rows by comparing raw keys with ===, as the driver parses them. */
function checkRelationCounts({ expressionMap }: SelectBuilder): void {
  const { relationCountAttributes = [] } = expressionMap as { relationCountAttributes?: unknown[] };
  for (const alias of expressionMap.aliases) {
    const metadata: (EntityMetadata & { relationCounts?: unknown[] }) | undefined = alias.hasMetadata
      ? alias.metadata
      : undefined;
    if (relationCountAttributes.length === 0 && !metadata?.relationCounts?.length) continue;
    for (const codec of metadata?.primaryColumns.flatMap((column) => keyCodecOf(column) ?? []) ?? []) {
      if (['text', 'uuid', 'int', 'safeInt'].includes(codec.converter.storage.kind)) continue;
      throw columnError(
        codec,
        'UNSUPPORTED',
        'Found a relation count, which TypeORM cannot match to this key. Select the count in a subquery.',
      );
    }
  }
}

function tokenDriver(driver: Driver): Driver {
  const derived = derive(driver, {
    prepareHydratedValue(raw: unknown, column) {
      // A column that is both a primary and a foreign key is hydrated twice.
      if (isToken(raw)) return raw;
      const [codec, model] = [keyCodecOf(column), driver.prepareHydratedValue(raw, column) as unknown];
      return codec ? toToken(codec, model) : model;
    },
  });
  tokenDrivers.add(derived);
  return derived;
}
