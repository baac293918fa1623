import type { Column, Conversion, Entity } from '../conversion.js';
import { fromToken } from '../keys/tokens.js';

// TypeORM keeps values in maps while it saves, and deep-merges them. The merge copies plain objects by recursion and drops
// a `__proto__` key, but leaves an instance of a class alone.

/** A model that TypeORM must pass along untouched. */
export class Held {
  constructor(readonly model: unknown) {}
}

export function held(model: unknown): unknown {
  return model == null ? model : new Held(model);
}

/** What stands for a value in one of those maps. */
export function keptWhole(conversion: Conversion, value: unknown): unknown {
  const isCopied = !conversion.isKey && typeof value === 'object' && value !== null;
  return isCopied || conversion.spread ? new Held(value) : modelOf(conversion, value);
}

/** The model behind whatever we have handed to TypeORM in its place. */
export function modelOf({ codec, isKey }: Conversion, value: unknown): unknown {
  return value instanceof Held ? value.model : isKey ? fromToken(codec, value) : value;
}

/** After a save, TypeORM fills each omitted nullable property with null, which `nullAs` must replace. */
export function modelToSet(conversion: Conversion, value: unknown): unknown {
  return value === null ? conversion.codec.read(null) : modelOf(conversion, value);
}

/** Puts a column's own entry inside the embedded objects that hold the column. */
export function nestedUnder({ embeddedMetadata }: Column, leaf: Entity): Entity {
  return embeddedMetadata?.parentPropertyNames.reduceRight<Entity>((map, name) => ({ [name]: map }), leaf) ?? leaf;
}
