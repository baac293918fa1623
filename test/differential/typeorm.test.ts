import { isDeepStrictEqual } from 'node:util';
import { converted, withConverters } from 'orm-converters/typeorm';
import { DataSource } from 'typeorm';
import { onEachDatabase } from '../support/database.js';
import { status } from '../support/domain.js';
import { dataSourceOptions, entity } from '../support/typeorm.js';
import { compareVariants, NOT_APPLICABLE } from './compare.js';
import { classesFor } from './typeorm-entities.js';
import { contextFor, OPERATIONS } from './typeorm-operations.js';
import { FEATURES, schemaFrom, type Entity, type Relation } from './typeorm-schema.js';

const ignore = () => {};

const joinsByKey = ({ joins = {} }: Relation) => 'tenantId' in joins;

/**
 * Where a key is also one part of a composite relation, TypeORM nests it in id maps. It then inserts a row that exists, and
 * writes an unchanged relation again.
 */
function mendIdMaps(dataSource: DataSource, entities: Entity[]) {
  const converts = ({ entityMetadata, propertyName }: any) =>
    entities
      .find(({ name }) => name === entityMetadata.name)
      ?.keys.some((key) => key.converts && key.path === propertyName);
  for (const { primaryColumns, relations } of dataSource.entityMetadatas) {
    for (const column of primaryColumns.some(converts) ? primaryColumns : []) {
      if ((column.relationMetadata?.joinColumns.length ?? 0) < 2) continue;
      column.getEntityValueMap = (row) => {
        const value = column.getEntityValue(row);
        return value === undefined ? undefined : column.createValueMap(value);
      };
    }
    for (const relation of relations.filter(({ isWithJoinColumn }) => isWithJoinColumn)) {
      const targets = relation.joinColumns.map(({ referencedColumn }) => referencedColumn!);
      if (!targets.some(converts)) continue;
      const idMapOf = relation.getRelationIdMap.bind(relation);
      const flat = (map: object) => targets.map((target) => target.getEntityValue(map));
      const comparable = (map: any) =>
        map?.constructor === Object
          ? Object.defineProperty(map, 'equals', {
              value: (other: object) => isDeepStrictEqual(flat(map), flat(other)),
              configurable: true,
            })
          : map;
      // TypeORM 1 asks `equals` only if the reloaded row's map has it too.
      const valueOf = relation.getEntityValue.bind(relation);
      relation.getRelationIdMap = (row) => comparable(idMapOf(row));
      relation.getEntityValue = (...args) => comparable(valueOf(...args));
    }
  }
}

onEachDatabase((database) =>
  compareVariants(database, {
    defaultRuns: 5,
    features: FEATURES,
    operations: Object.keys(OPERATIONS),
    // An increment is guarded against overflow, and an extreme is found by the model's order.
    rewritten: ['increment', 'extreme'],
    schemaFrom,
    needsMending: ({ entities }) =>
      entities.some((entity) => entity.keys.length > 1 && entity.relations.some(joinsByKey)),
    async open({ entities }, variant, log) {
      const unrelated = entity('unrelated', { status: converted(status) }, { synchronize: false });
      const dataSource = new DataSource({
        ...dataSourceOptions(database),
        entities: [
          ...Object.values(classesFor(entities, database, variant === 'alike')),
          ...(variant === 'beside' ? [unrelated] : []),
        ],
        synchronize: true,
        prepareDatabase: (connection: any) => connection.pragma('synchronous = off'),
        logger: {
          ...{ logQueryError: ignore, logQuerySlow: ignore, logSchemaBuild: ignore, logMigration: ignore, log: ignore },
          logQuery: (sql: string, parameters: any = []) => log.push([sql, parameters]),
        },
      });
      if (variant !== 'plain' && variant !== 'mended') withConverters(dataSource);
      database.afterTest(() => dataSource.isInitialized && dataSource.destroy());
      await dataSource.initialize();
      if (variant === 'mended') mendIdMaps(dataSource, entities);

      const tables = dataSource.entityMetadatas.filter(
        ({ tableType, synchronize }) => tableType !== 'view' && synchronize,
      );
      return {
        tables: [...new Set(tables.map(({ tableName }) => tableName))].sort(),
        async fill(table, step) {
          const saved = [];
          for (const entity of entities.filter(({ name, extends: base }) => (base ?? name) === table)) {
            const { repo, row } = contextFor(dataSource, entities, entity, step);
            saved.push(await repo.save(row()));
          }
          return saved;
        },
        perform(name, step) {
          const [appliesTo, run] = OPERATIONS[name]!;
          const entity = step.random.pick(entities.filter(appliesTo));
          return entity ? run(contextFor(dataSource, entities, entity, step)) : NOT_APPLICABLE;
        },
      };
    },
  }),
);
