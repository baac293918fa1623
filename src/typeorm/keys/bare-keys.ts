import type { EntityMetadata } from 'typeorm';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { keyCodecOf, type Column, type Conversion, type Entity, type Relation } from '../conversion.js';
import { fromToken, isBareKey, isKeyObject } from './tokens.js';

// TypeORM takes any object for an entity, and reads the key from it. A key object with no enumerable property then gives
// no key and no condition, so a foreign key would become NULL and a filter would match every row.

/** Whether a column was asked for its value in something that is the key itself. */
export function isKeyItself({ codec, isKeyTarget }: Conversion, entity: unknown): boolean {
  return isKeyTarget && isKeyObject(codec, entity);
}

/** A key column's part of an id map, given TypeORM's. */
export function withKeyModel(column: Column, entity: Entity, map: Entity | undefined): Entity | undefined {
  const codec = keyCodecOf(column);
  if (!codec || column.embeddedMetadata) return map;
  // For a property that is also one part of a composite relation, TypeORM's holds the related entity's whole id.
  const isPart = !column.isVirtual && (column.relationMetadata?.joinColumns.length ?? 0) > 1;
  const value: unknown = isPart ? column.getEntityValue(entity) : map?.[column.propertyName];
  // A foreign key may have got a token from the column that it points at.
  return value === undefined ? undefined : { [column.propertyName]: fromToken(codec, value) };
}

/** An id may leave out a part of a composite key, but not the whole key. */
export function checkIds(metadata: EntityMetadata, ids: unknown): void {
  for (const id of [ids].flat()) {
    const idMap = metadata.ensureEntityIdMap(id);
    if (metadata.primaryColumns.some((column) => column.getEntityValue(idMap) !== undefined)) continue;
    const codec = keyCodecOf(metadata.primaryColumns.find(keyCodecOf)) as ColumnCodec;
    throw columnError(codec, 'MISSING_VALUE', 'Found an id without this key. Pass the key, or an object with it.');
  }
}

/** A key object becomes `{ id: key }`. */
export function asIdMap(metadata: EntityMetadata, value: unknown): unknown {
  const column = metadata.primaryColumns.find((primary) => {
    const codec = keyCodecOf(primary);
    return codec && isKeyObject(codec, value);
  });
  const codec = keyCodecOf(column);
  if (!column || !codec) return value;
  if (!metadata.hasMultiplePrimaryKeys) return column.createValueMap(value);
  throw columnError(codec, 'MISSING_VALUE', 'Found one part of a composite key. Pass an object with every part.');
}

/** `{ author: id }` becomes `{ author: { id } }`. */
export function asRelationId(
  { isWithJoinColumn, joinColumns, inverseEntityMetadata }: Relation,
  value: unknown,
): unknown {
  const [target] = isWithJoinColumn ? [joinColumns[0]?.referencedColumn] : inverseEntityMetadata.primaryColumns;
  const codec = keyCodecOf(target);
  // `{ author: true }` only asks for the join.
  return codec && value !== true && isBareKey(codec, value) ? target?.createValueMap(value) : value;
}
