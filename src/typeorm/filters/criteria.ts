import {
  Equal,
  type DataSource,
  type EntityMetadata,
  type EntitySchema,
  type EntityTarget,
  type ObjectLiteral,
} from 'typeorm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { codecOf, hasConvertedColumn, keyCodecOf, spreadAt } from '../conversion.js';
import { isBareKey } from '../keys/tokens.js';
import { Fields } from './operators.js';

/**
 * Lets a key or a document stand as the criteria of `update`, `delete`, `softDelete` and `restore`. These take only a
 * string, number or Date for an id, and strip nulls and empty objects from plain objects, but never from an operator.
 */
export function protectedCriteria(
  dataSource: DataSource,
  target: EntityTarget<ObjectLiteral>,
  given: unknown,
): unknown {
  // The builders look a schema up by its name, which may be the table's.
  const name = (target as Partial<EntitySchema> | undefined)?.options?.name ?? target;
  const metadata = dataSource.hasMetadata(name) ? dataSource.getMetadata(name) : undefined;
  if (!hasConvertedColumn(metadata)) return given;
  return Array.isArray(given) ? given.map((item) => protectedItem(item, metadata)) : protectedItem(given, metadata);
}

function protectedItem(given: unknown, metadata: EntityMetadata): unknown {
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
