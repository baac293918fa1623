import type { EntityMetadata } from 'typeorm';
import { CODEC, type ColumnCodec } from '../dialects/column-codec.js';
import type { Spread } from '../dialects/spread.js';
import type { Column } from './internals.js';

/** What `withConverters` knows about a converted column. */
export interface Adopted {
  readonly codec: ColumnCodec;
  /** A primary key, a foreign key, or the target of one. */
  readonly isKey: boolean;
  /** Other rows, or a lone id, can point at it. */
  readonly isKeyTarget: boolean;
  /** The value that it holds one field of. */
  readonly spread: Spread | undefined;
}

// Registered, so that `toDatabase` works from the other module format.
const ADOPTED = Symbol.for('orm-converters.typeorm.adopted');

type MaybeAdopted = Column & { [ADOPTED]?: Adopted };

export function markAdopted(column: MaybeAdopted, adopted: Adopted): void {
  Object.assign(column, { [ADOPTED]: adopted, [CODEC]: adopted.codec });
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

export function spreadAt(metadata: EntityMetadata, path: string): Spread | undefined {
  return metadata.embeddeds.length === 0
    ? undefined
    : adoptedOf(metadata.findEmbeddedWithPropertyPath(path)?.columns[0])?.spread;
}
