import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { unknownInternals } from '../../core/subclass.js';
import { keyCodecOf, type Column, type Entity, type Relation } from '../conversion.js';
import { fromToken, toToken } from './tokens.js';

// Id maps compare by their stored keys, while they still hold plain model values. TypeORM compares them by structure,
// where all `#private` keys look alike. But it first asks an `equals` method, and finds two objects different if their
// `prototype` properties are. Each map gets both, hidden.

/** The ids of a reloaded row's to-one relations are compared as they were loaded. */
export function makeRelationIdsComparable(metadata: EntityMetadata | undefined, rows: readonly Entity[]): void {
  for (const relation of metadata?.relations.filter(({ isOneToOne, isManyToOne }) => isOneToOne || isManyToOne) ?? []) {
    const columns = relation.isWithJoinColumn ? targetsOf(relation) : relation.inverseEntityMetadata.primaryColumns;
    if (!columns.some(keyCodecOf)) continue;
    for (const row of rows) comparable(relation.getEntityValue(row) as ObjectLiteral, columns, relation.entityMetadata);
  }
}

export function targetsOf(relation: Relation): Column[] {
  const { joinColumns = [] } = (relation.isOwning ? relation : relation.inverseRelation) ?? {};
  return joinColumns.flatMap(({ referencedColumn }) => referencedColumn ?? []);
}

export function comparable<IdMap extends ObjectLiteral | undefined>(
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

export function checkIdComparison(metadata: EntityMetadata): void {
  const sample = (identity: string, id: object): ObjectLiteral => identified({ id }, identity, () => true);
  const tellsApart = !areSameIds(metadata, sample('a', {}), sample('b', {}));
  const tellsAlike = areSameIds(metadata, sample('a', {}), sample('a', { cached: true }));
  if (!tellsApart || !tellsAlike) throw unknownInternals('another way of comparing ids');
}
