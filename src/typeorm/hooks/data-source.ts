import type { DataSource, EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import { extend, unknownInternals, type Hooks } from '../../core/subclass.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { lostHook } from '../lost-hook.js';
import { adoptColumns } from '../schema/adoption.js';
import { undoesRebuild } from '../schema/changes/statements.js';
import type { ConventionLookup } from '../schema/conventions.js';
import type { State } from '../state.js';
import { builderExtender } from './builders.js';
import { columnExtender } from './column-metadata.js';
import { extendDriver } from './driver.js';
import { extendOwnManager, managerExtender } from './entity-manager.js';
import { extendEntities } from './entity-metadata.js';
import { isExtendedBuilder, type Builder } from './query-builder.js';
import { extendRelationLoader } from './relation-loader.js';

interface Source {
  createQueryBuilder(...args: unknown[]): Builder;
  createEntityManager(runner?: QueryRunner): EntityManager;
  undoLastMigration(options?: unknown): Promise<void>;
}

/** Puts the DataSource, and each object that it has or makes, on a subclass of its own. */
export function extendDataSource(state: State, byConvention: ConventionLookup): void {
  const { dataSource } = state;
  const [extendBuilder, extendManager] = [builderExtender(state), managerExtender(state)];

  const hooks: Hooks<Source> = (Base) =>
    class extends Base {
      override createQueryBuilder(...args: unknown[]): Builder {
        return extendBuilder(super.createQueryBuilder(...args));
      }

      override createEntityManager(runner?: QueryRunner): EntityManager {
        return extendManager(super.createEntityManager(runner));
      }

      // TypeORM turns SQLite's foreign keys off only once its transaction has begun, which has no effect.
      override async undoLastMigration(options?: unknown): Promise<void> {
        const runner = dataSource.migrations.some(undoesRebuild) ? dataSource.createQueryRunner() : undefined;
        await runner?.beforeMigration();
        await super.undoLastMigration(options).finally(() => runner?.afterMigration());
      }
    };

  // typeorm-transactional, for one, assigns a createQueryBuilder that calls TypeORM's own.
  extend(dataSource as unknown as Source, hooks, { keptOnTop: ['createQueryBuilder', 'createEntityManager'] });
  extendDriver(state, builderCheck(dataSource));
  extendOwnManager(state);
  extendRelationLoader(state);
  // Last, so that after a failure above no column is converted and start-up fails too.
  onMetadata(dataSource, (entities) => {
    adoptColumns(entities, state, byConvention).forEach(columnExtender(state));
    extendEntities(entities);
  });
}

/** Only `defineProperty` can take the place of our `createQueryBuilder`, so each new one is tried once. */
function builderCheck(dataSource: DataSource): (codec: ColumnCodec) => void {
  const source = dataSource as { createQueryBuilder: () => object };
  let trusted = source.createQueryBuilder;
  return (codec) => {
    if (source.createQueryBuilder === trusted) return;
    if (!isExtendedBuilder(source.createQueryBuilder())) throw lostHook(codec, 'builder');
    trusted = source.createQueryBuilder;
  };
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
