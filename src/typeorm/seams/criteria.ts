import { Equal, type EntityMetadata, type EntitySchema, type EntityTarget, type ObjectLiteral } from 'typeorm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { override } from '../../core/override.js';
import { codecOf, hasConvertedColumn, keyCodecOf, spreadAt } from '../adopted.js';
import type { Seam } from '../internals.js';
import { isBareKey } from '../key-token.js';
import { Fields } from '../operators.js';

type WriteByCriteria = (
  this: unknown,
  target: EntityTarget<ObjectLiteral>,
  criteria: unknown,
  ...rest: unknown[]
) => unknown;

/**
 * Lets a key or a document stand as the criteria of `update`, `delete`, `softDelete` and `restore`.
 *
 * Rests on: these take only a string, number or Date for an id, and strip nulls and empty objects from plain objects at
 * any depth, but never from an operator.
 */
export const criteria: Seam = {
  install({ dataSource, manager }) {
    for (const method of ['update', 'delete', 'softDelete', 'restore'] as const) {
      override(
        manager as unknown as Record<string, WriteByCriteria>,
        method,
        (original) =>
          function (target, given, ...rest) {
            // The builders look a schema up by its name, which may be the table's.
            const name = (target as Partial<EntitySchema>).options?.name ?? target;
            const metadata = dataSource.hasMetadata(name) ? dataSource.getMetadata(name) : undefined;
            const protect = (item: unknown): unknown =>
              hasConvertedColumn(metadata) ? protectedCriteria(item, metadata) : item;
            return original.call(this, target, Array.isArray(given) ? given.map(protect) : protect(given), ...rest);
          },
      );
    }
  },
};

function protectedCriteria(given: unknown, metadata: EntityMetadata): unknown {
  const [primary] = metadata.primaryColumns;
  const codec = metadata.hasMultiplePrimaryKeys ? undefined : keyCodecOf(primary);
  if (codec && given !== '' && isBareKey(codec, given)) return primary?.createValueMap(given);
  return protectedDocuments(given, metadata, '');
}

function protectedDocuments(where: unknown, metadata: EntityMetadata, prefix: string): unknown {
  if (!isPlainObject(where)) return where;
  const entries = Object.entries(where).map(([key, value]) => {
    if (!isPlainObject(value)) return [key, value];
    if (spreadAt(metadata, prefix + key)) return [key, Fields(value)];
    const isDocument = codecOf(metadata.findColumnWithPropertyPathStrict(prefix + key));
    return [key, isDocument ? Equal(value) : protectedDocuments(value, metadata, `${prefix}${key}.`)];
  });
  return Object.fromEntries(entries);
}
