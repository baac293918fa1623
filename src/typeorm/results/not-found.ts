import { EntityNotFoundError, type EntityMetadata, type EntityTarget } from 'typeorm';
import { traitsOf } from '../../core/traits.js';
import { codecOf } from '../conversion.js';

/** TypeORM's error quotes the criteria, which may hold a plaintext, also for a related entity. */
export function withoutCriteria(error: unknown, entities: () => readonly (EntityMetadata | undefined)[]): unknown {
  if ((error as Error | undefined)?.name !== EntityNotFoundError.name || !entities().some(hasSecret)) return error;
  const { entityClass } = error as { entityClass: EntityTarget<unknown> };
  return new EntityNotFoundError(entityClass, '(withheld, since a column is encrypted)');
}

/** The entity, and those that the keys of find options lead to. */
export function entitiesIn(metadata: EntityMetadata, where: unknown, prefix = ''): EntityMetadata[] {
  if (Array.isArray(where)) return [metadata, ...where.flatMap((each) => entitiesIn(metadata, each, prefix))];
  const inside = Object.entries(Object(where) as object).flatMap(([key, value]) => {
    const path = prefix + key;
    const relation = metadata.findRelationWithPropertyPath(path);
    if (relation) return entitiesIn(relation.inverseEntityMetadata, value);
    return metadata.findEmbeddedWithPropertyPath(path) ? entitiesIn(metadata, value, `${path}.`) : [];
  });
  return [metadata, ...inside];
}

function hasSecret(metadata: EntityMetadata | undefined): boolean {
  return !!metadata?.columns.some((column) => {
    const codec = codecOf(column);
    return codec && traitsOf(codec.converter).secrecy;
  });
}
