import { OptimisticLockVersionMismatchError } from 'typeorm';
import { isDate } from '../../core/built-in-objects.js';
import { invalidDefinition } from '../../core/refusals.js';
import { canWrite, type ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';

export function checkCanBeVersion({ converter, handler, item }: ColumnCodec): void {
  if (handler.add && !item && /^(?:int|safeInt|int64|decimal)$/.test(converter.storage.kind)) return;
  throw invalidDefinition(
    'Found a version column that is not stored as a number, while TypeORM has the database add 1 to it. ' +
      'Build its converter on int64(), as in converter(int64(), { encode, decode }) for a version as bytes.',
  );
}

/** TypeORM tests an optimistic lock with `!==`, which fails every model that is an object. */
export async function withVersionCheck(query: Query, load: () => Promise<Entity | null>): Promise<Entity | null> {
  const { lockMode, lockVersion, mainAlias } = query;
  const metadata = entityOf(mainAlias);
  const codec = codecOf(metadata?.versionColumn);
  if (!metadata || !codec || lockMode !== 'optimistic' || lockVersion == null || isDate(lockVersion)) return load();
  const expected = canWrite(codec, lockVersion) ? lockVersion : codec.read(lockVersion);
  // TypeORM compares only if it has a version to compare with.
  query.lockVersion = 0;
  const entity = await load().finally(() => (query.lockVersion = lockVersion));
  const actual: unknown = entity && metadata.versionColumn?.getEntityValue(entity);
  if (!entity || codec.equals(actual, expected)) return entity;
  throw new OptimisticLockVersionMismatchError(metadata.name, lockVersion, actual as number);
}
