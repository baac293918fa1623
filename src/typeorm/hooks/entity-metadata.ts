import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { extender, type Hooks } from '../../core/subclass.js';
import { keyCodecOf, type Relation } from '../conversion.js';
import { asIdMap } from '../keys/bare-keys.js';
import { checkIdComparison, comparable, targetsOf } from '../keys/id-maps.js';
import { showTreeStoredKeys } from '../keys/trees.js';

const entityHooks: Hooks<EntityMetadata> = (Base) =>
  class extends Base {
    override ensureEntityIdMap(id: unknown): ObjectLiteral {
      return super.ensureEntityIdMap(asIdMap(this, id));
    }

    override getEntityIdMap(entity: ObjectLiteral | undefined): ObjectLiteral | undefined {
      return comparable(super.getEntityIdMap(entity), this.primaryColumns, this);
    }
  };

const relationHooks: Hooks<Relation> = (Base) =>
  class extends Base {
    override getRelationIdMap(entity: ObjectLiteral): ObjectLiteral | undefined {
      return comparable(super.getRelationIdMap(entity), targetsOf(this), this.entityMetadata);
    }
  };

/** Moves the entities and relations that have converted keys onto our subclasses. */
export function extendEntities(entities: readonly EntityMetadata[]): void {
  const [extendEntity, extendRelation] = [extender(entityHooks), extender(relationHooks)];
  for (const metadata of entities) {
    if (metadata.primaryColumns.some(keyCodecOf)) checkIdComparison(extendEntity(metadata));
    for (const relation of metadata.relations) if (targetsOf(relation).some(keyCodecOf)) extendRelation(relation);
    showTreeStoredKeys(metadata);
  }
}
