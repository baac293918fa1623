import type { EntityMetadata } from 'typeorm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { codecOf, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';

// What the database or TypeORM generates is decoded exactly once.

/** `save()`, whose builders call no listeners, passes each value of these maps through the driver once more. */
export function markDecoded({ decodedMaps }: State, query: Query, maps: readonly (Entity | undefined)[]): void {
  if (query.callListeners) return;
  for (const map of maps) if (map) decodedMaps.add(map);
}

/** Where the database makes no UUIDs, an insert leaves those that it made in `locallyGenerated`. */
export function decodeLocalUuids({ mainAlias, locallyGenerated }: Query): void {
  for (const column of entityOf(mainAlias)?.generatedColumns.filter(codecOf) ?? []) {
    for (const map of Object.values(locallyGenerated)) {
      const uuid: unknown = column.getEntityValue(map);
      if (uuid !== undefined) column.setEntityValue(map, codecOf(column)?.read(uuid));
    }
  }
}

/** SQLite reports only the last id of an insert, and TypeORM counts back from it. For sql.js it asks by itself. */
function insertedId(map: Entity, metadata: EntityMetadata, lastId: unknown, rowsAfter: number): Entity {
  const column = metadata.generatedColumns.find(({ generationStrategy }) => generationStrategy === 'increment');
  if (!column) return {};
  const isExact = typeof lastId === 'bigint' || Number.isSafeInteger(lastId);
  const id: unknown = isExact ? BigInt(lastId as number | bigint) - BigInt(rowsAfter) : column.getEntityValue(map);
  return id === undefined ? {} : { [column.databaseName]: id };
}

/** `result` is a RETURNING row, or the last id of an insert that has `rowsAfter` more rows. */
export function withModels(
  map: Entity | undefined,
  metadata: EntityMetadata,
  result: unknown,
  rowsAfter: number,
): Entity | undefined {
  if (!map) return map;
  const row = isPlainObject(result) ? result : insertedId(map, metadata, result, rowsAfter);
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
