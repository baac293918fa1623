import type { EntityMetadata } from 'typeorm';
import { override } from '../../core/override.js';
import { codecOf, hasConvertedColumn } from '../adopted.js';
import { mainEntityOf, type Entity, type Seam } from '../internals.js';
import { Held } from './value-maps.js';

const decodedMaps = new WeakSet<object>();

/**
 * Decodes what the database or TypeORM generates, exactly once.
 *
 * Rests on: `createGeneratedMap` turns a RETURNING row or SQLite's last row id into a map, undecoded; an insert on SQLite
 * leaves the UUIDs that it makes in `locallyGenerated`; and `save()`, whose builders call no listeners, passes every
 * value of the resulting maps through `prepareHydratedValue` once more.
 */
export const generated: Seam = {
  install({ dataSource: { driver, options }, builders }) {
    override(driver, 'createGeneratedMap', (original) => (metadata, result: unknown, index = 0, count = 1) => {
      if (!hasConvertedColumn(metadata) || result == null) return original.call(driver, metadata, result, index, count);
      const row = options.type === 'postgres' ? (result as Entity) : insertedId(metadata, result, count - index - 1);
      const plain = typeof result === 'bigint' ? Number(result) : result;
      return withModels(original.call(driver, metadata, plain, index, count), metadata, row);
    });

    override(
      builders.insert,
      'createValuesExpression',
      (original) =>
        function () {
          const sql = original.call(this);
          for (const column of mainEntityOf(this)?.generatedColumns ?? []) {
            const codec = codecOf(column);
            for (const map of codec ? Object.values(this.expressionMap.locallyGenerated) : []) {
              const uuid: unknown = column.getEntityValue(map);
              if (uuid !== undefined) column.setEntityValue(map, codec?.read(uuid));
            }
          }
          return sql;
        },
    );

    for (const builder of [builders.insert, builders.update, builders.softDelete]) {
      override(
        builder,
        'execute',
        (original) =>
          async function () {
            const result = await original.call(this);
            if (this.expressionMap.callListeners) return result;
            for (const map of result.generatedMaps) if (map) decodedMaps.add(map);
            return result;
          },
      );
    }
  },

  column(column) {
    override(column, 'getEntityValue', (original) => (entity) => {
      const model: unknown = original.call(column, entity);
      return model != null && decodedMaps.has(entity) ? new Held(model) : model;
    });
  },
};

/** SQLite reports only the last id of an insert, and TypeORM counts back from it. */
function insertedId(metadata: EntityMetadata, lastId: unknown, rowsAfter: number): Entity {
  const column = metadata.generatedColumns.find(({ generationStrategy }) => generationStrategy === 'increment');
  if (!column || !lastId) return {};
  return { [column.databaseName]: BigInt(lastId as number | bigint) - BigInt(rowsAfter) };
}

function withModels(map: Entity | undefined, metadata: EntityMetadata, row: Entity): Entity | undefined {
  if (!map) return map;
  for (const [name, raw] of Object.entries(row)) {
    const column = metadata.findColumnWithDatabaseName(name);
    const codec = codecOf(column);
    if (!column || !codec) continue;
    // TypeORM puts the key of a relation in the relation's own place, and leaves NULL as it is.
    if (column.isVirtual && !column.embeddedMetadata) map[column.propertyName] = codec.read(raw);
    else if (!column.isVirtual) column.setEntityValue(map, codec.read(raw));
  }
  return map;
}
