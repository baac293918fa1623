import type { EntityMetadata } from 'typeorm';
import type { ColumnCodec } from '../dialects/column-codec.js';
import type { Column } from './internals.js';

/** What `withConverters` knows about a converted column. */
export interface Adopted {
  readonly codec: ColumnCodec;
  /** A primary key, a foreign key, or the target of one. */
  readonly isKey: boolean;
  /** Other rows, or a lone id, can point at it. */
  readonly isKeyTarget: boolean;
}

// Registered, so that `toDatabase` works from the other module format.
const ADOPTED = Symbol.for('orm-converters.typeorm.adopted');

type MaybeAdopted = Column & { [ADOPTED]?: Adopted };

export function markAdopted(column: MaybeAdopted, adopted: Adopted): void {
  column[ADOPTED] = adopted;
}

export function adoptedOf(column: MaybeAdopted | undefined): Adopted | undefined {
  return column?.[ADOPTED];
}

export function codecOf(column: Column | undefined): ColumnCodec | undefined {
  return adoptedOf(column)?.codec;
}

export function keyCodecOf(column: Column | undefined): ColumnCodec | undefined {
  const adopted = adoptedOf(column);
  return adopted?.isKey ? adopted.codec : undefined;
}

export function hasConvertedColumn(metadata: EntityMetadata | undefined): metadata is EntityMetadata {
  return metadata?.columns.some(codecOf) ?? false;
}
