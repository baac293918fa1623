import type { EntityMetadata } from 'typeorm';
import type { ErrorLocation } from '../core/conversion-error.js';
import type { ColumnCodec } from '../dialects/column-codec.js';
import type { Spread } from '../dialects/spread.js';

export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Entity = Record<string, unknown>;

/** What `withConverters` knows about a converted column. */
export interface Conversion {
  readonly codec: ColumnCodec;
  /** A primary key, a foreign key, or the target of one. */
  readonly isKey: boolean;
  /** Other rows, or a lone id, can point at it. */
  readonly isKeyTarget: boolean;
  /** The value that it holds one field of. */
  readonly spread: Spread | undefined;
  /** Its default, if that is a model value. */
  readonly modelDefault: { readonly model: unknown; readonly literal: string } | undefined;
  /** The database would fill it with the present time in a form that its converter misreads, so we do. */
  readonly takesClock: boolean;
}

// Registered, so that `toDatabase` works from the other module format.
export const CONVERSION = Symbol.for('orm-converters.typeorm.conversion');
const REACH = Symbol('reach');

type MarkedEntity = EntityMetadata & { [REACH]?: 'own column' | 'relation' };

export function conversionOf(column: (Column & { [CONVERSION]?: Conversion }) | undefined): Conversion | undefined {
  return column?.[CONVERSION];
}

export function codecOf(column: Column | undefined): ColumnCodec | undefined {
  return conversionOf(column)?.codec;
}

export function keyCodecOf(column: Column | undefined): ColumnCodec | undefined {
  const conversion = conversionOf(column);
  return conversion?.isKey ? conversion.codec : undefined;
}

export function spreadAt(metadata: EntityMetadata, path: string): Spread | undefined {
  if (metadata.embeddeds.length === 0) return undefined;
  return conversionOf(metadata.findEmbeddedWithPropertyPath(path)?.columns[0])?.spread;
}

/** Notes each entity from which a query can reach a converted column, so that the others cost nothing. */
export function markReach(entities: readonly EntityMetadata[]): void {
  const dependents = new Map<EntityMetadata | undefined, EntityMetadata[]>(entities.map((entity) => [entity, []]));
  for (const entity of entities) {
    const related = entity.relations.map(({ inverseEntityMetadata }) => inverseEntityMetadata);
    for (const other of [...related, ...entity.childEntityMetadatas]) dependents.get(other)?.push(entity);
  }
  const reaching = new Set<MarkedEntity>(entities.filter(({ columns }) => columns.some(codecOf)));
  for (const entity of reaching) {
    entity[REACH] = entity.columns.some(codecOf) ? 'own column' : 'relation';
    for (const dependent of dependents.get(entity) ?? []) reaching.add(dependent);
  }
}

export function hasConvertedColumn(metadata: MarkedEntity | undefined): metadata is EntityMetadata {
  return metadata?.[REACH] === 'own column';
}

export function reachesConverter(metadata: MarkedEntity | undefined): metadata is EntityMetadata {
  return metadata?.[REACH] !== undefined;
}

export function locationOf(column: Column): ErrorLocation {
  return { table: column.entityMetadata.tableName, column: column.databaseName };
}
