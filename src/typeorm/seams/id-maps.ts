import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { override, unknownInternals } from '../../core/override.js';
import { keyCodecOf } from '../adopted.js';
import { mainEntityOf, type Column, type Relation, type Seam } from '../internals.js';
import { fromToken, toToken } from '../key-token.js';
import { isReload } from './comparer.js';

/**
 * Makes id maps compare by their stored keys, while they still hold plain model values.
 *
 * Rests on: TypeORM compares id maps by structure, where all `#private` keys look alike. But that comparison first asks
 * an `equals` method, and finds two objects different if their `prototype` properties are. Each map gets both, hidden.
 */
export const idMaps: Seam = {
  entity(metadata) {
    if (metadata.primaryColumns.some(keyCodecOf)) {
      checkComparison(metadata);
      override(
        metadata,
        'getEntityIdMap',
        (original) => (entity) => comparable(original.call(metadata, entity), metadata.primaryColumns, metadata),
      );
    }
    for (const relation of metadata.ownRelations.concat(metadata.embeddeds.flatMap((e) => e.relationsFromTree))) {
      if (!targetsOf(relation).some(keyCodecOf)) continue;
      override(
        relation,
        'getRelationIdMap',
        (original) => (entity) => comparable(original.call(relation, entity), targetsOf(relation), metadata),
      );
    }
  },

  // The ids of a reloaded row's to-one relations are compared as they were loaded.
  install({ builders }) {
    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          const result = await original.call(this, runner);
          const metadata = mainEntityOf(this);
          if (!metadata || !isReload(this)) return result;
          for (const relation of metadata.relations.filter(
            ({ isOneToOne, isManyToOne }) => isOneToOne || isManyToOne,
          )) {
            const columns = relation.isWithJoinColumn
              ? targetsOf(relation)
              : relation.inverseEntityMetadata.primaryColumns;
            if (!columns.some(keyCodecOf)) continue;
            for (const row of result.entities)
              comparable(relation.getEntityValue(row) as ObjectLiteral, columns, metadata);
          }
          return result;
        },
    );
  },
};

function targetsOf(relation: Relation): Column[] {
  const { joinColumns = [] } = (relation.isOwning ? relation : relation.inverseRelation) ?? {};
  return joinColumns.flatMap(({ referencedColumn }) => referencedColumn ?? []);
}

function comparable<IdMap extends ObjectLiteral | undefined>(
  idMap: IdMap,
  columns: readonly Column[],
  metadata: EntityMetadata,
): IdMap {
  if (typeof idMap !== 'object' || idMap === null) return idMap;
  const tokens = columns.map((column) => {
    const codec = keyCodecOf(column);
    const model: unknown = column.getEntityValue(idMap);
    const token = codec && toToken(codec, model);
    // A lone string id is compared with ===, so it must be spelled as it reads back.
    if (codec && typeof model === 'string' && !column.isVirtual) column.setEntityValue(idMap, fromToken(codec, token));
    return token;
  });
  const plainParts = (map: ObjectLiteral): ObjectLiteral =>
    columns.filter((column) => !keyCodecOf(column)).map((column): unknown => column.getEntityValue(map));
  const isPlainAlike = (other: ObjectLiteral): boolean =>
    columns.every(keyCodecOf) || areSameIds(metadata, plainParts(idMap), plainParts(other));
  return identified(idMap, JSON.stringify(tokens), isPlainAlike);
}

function identified<IdMap extends ObjectLiteral>(
  idMap: IdMap,
  identity: string,
  isPlainAlike: (other: ObjectLiteral) => boolean,
): IdMap {
  const equals = (other: ObjectLiteral): boolean => other.prototype === identity && isPlainAlike(other);
  return Object.defineProperties(idMap, {
    prototype: { value: identity, configurable: true },
    equals: { value: equals, configurable: true },
  });
}

function areSameIds(metadata: EntityMetadata, a: ObjectLiteral, b: ObjectLiteral): boolean {
  return (metadata.constructor as typeof EntityMetadata).difference([a], [b]).length === 0;
}

function checkComparison(metadata: EntityMetadata): void {
  const sample = (identity: string, id: object): ObjectLiteral => identified({ id }, identity, () => true);
  const tellsApart = !areSameIds(metadata, sample('a', {}), sample('b', {}));
  const tellsAlike = areSameIds(metadata, sample('a', {}), sample('a', { cached: true }));
  if (!tellsApart || !tellsAlike) throw unknownInternals('another way of comparing ids');
}
