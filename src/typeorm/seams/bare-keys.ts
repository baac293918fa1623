import type { EntityMetadata } from 'typeorm';
import { override } from '../../core/override.js';
import { columnError } from '../../dialects/column-codec.js';
import { adoptedOf, keyCodecOf } from '../adopted.js';
import { isOperator } from '../find-operators.js';
import { mainEntityOf, type Entity, type Seam } from '../internals.js';
import { fromToken, isBareKey, isKeyObject, toToken } from '../key-token.js';

/**
 * Recognises a key object where TypeORM expects an entity or a condition.
 *
 * Rests on: TypeORM takes any object for an entity, and reads the key from it. An object with no enumerable property
 * then gives no key and no condition, so a foreign key becomes NULL and a filter matches every row.
 */
export const bareKeys: Seam = {
  column(column, codec) {
    const adopted = adoptedOf(column);
    if (!adopted?.isKey) return;
    const isKeyItself = (value: unknown): boolean => adopted.isKeyTarget && isKeyObject(codec, value);

    // A token, since some callers bind the result as it is.
    override(
      column,
      'getEntityValue',
      (original) =>
        (entity): unknown =>
          isKeyItself(entity) ? toToken(codec, entity) : original.call(column, entity),
    );

    override(column, 'getEntityValueMap', (original) => (entity) => {
      if (isKeyItself(entity)) return column.createValueMap(entity);
      const map = original.call(column, entity) as Entity | undefined;
      if (map && column.propertyName in map) map[column.propertyName] = fromToken(codec, map[column.propertyName]);
      return map;
    });
  },

  entity(metadata) {
    if (!metadata.primaryColumns.some(keyCodecOf)) return;
    override(metadata, 'ensureEntityIdMap', (original) => (id: unknown) => {
      const idMap = original.call(metadata, asIdMap(metadata, id));
      for (const column of metadata.primaryColumns) {
        const codec = keyCodecOf(column);
        if (codec && column.getEntityValue(idMap) === undefined) {
          throw columnError(
            codec,
            'MISSING_VALUE',
            'Found an id without this key. Pass the key, or an object with it.',
          );
        }
      }
      return idMap;
    });
  },

  install({ builders, allBuilders }) {
    for (const builder of allBuilders) {
      override(
        builder,
        'getPredicates',
        (original) =>
          function (where) {
            const metadata = mainEntityOf(this);
            return original.call(this, metadata ? (asIdMap(metadata, where) as Entity) : where);
          },
      );
    }

    override(
      builders.select,
      'buildWhere',
      (original) =>
        function (where, metadata, alias, prefix) {
          const condition = prefix ? where : asIdMap(metadata, where);
          return original.call(this, withRelationIds(condition, metadata, prefix), metadata, alias, prefix);
        },
    );
  },
};

function asIdMap(metadata: EntityMetadata, value: unknown): unknown {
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
function withRelationIds(where: unknown, metadata: EntityMetadata, prefix: string | undefined): unknown {
  if (typeof where !== 'object' || where === null || Array.isArray(where)) return where;
  let result = where as Entity;
  for (const [key, value] of Object.entries(result)) {
    const path = prefix ? `${prefix}.${key}` : key;
    const relation = metadata.findRelationWithPropertyPath(path);
    if (!relation || isOperator(value) || metadata.findColumnWithPropertyPathStrict(path)) continue;
    const { isWithJoinColumn, joinColumns, inverseEntityMetadata } = relation;
    const [target] = isWithJoinColumn ? [joinColumns[0]?.referencedColumn] : inverseEntityMetadata.primaryColumns;
    const codec = keyCodecOf(target);
    // `{ author: true }` only asks for the join.
    if (codec && value !== true && isBareKey(codec, value))
      result = { ...result, [key]: target?.createValueMap(value) };
  }
  return result;
}
