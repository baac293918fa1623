import { override } from '../../core/override.js';
import { traitsOf } from '../../core/traits.js';
import { keyCodecOf } from '../adopted.js';
import { nestedUnder, type Seam } from '../internals.js';
import { fromToken } from '../key-token.js';

/** A model that TypeORM must pass along untouched. */
export class Held {
  constructor(readonly model: unknown) {}
}

/**
 * Keeps models whole in the maps that TypeORM builds while it saves.
 *
 * Rests on: those maps come from `createValueMap`, and are deep-merged. The merge copies plain objects by recursion and
 * drops a `__proto__` key, but leaves an instance of a class alone. `createValueMap` also stringifies a bigint key.
 */
export const valueMaps: Seam = {
  column(column, codec) {
    const isKey = !!keyCodecOf(column);
    const readsNull = !codec.item && traitsOf(codec.converter).readsNull;
    const modelOf = (value: unknown): unknown =>
      value instanceof Held ? value.model : isKey ? fromToken(codec, value) : value;

    override(column, 'createValueMap', () => (value: unknown, useDatabaseName = false) => {
      const held = !isKey && typeof value === 'object' && value !== null ? new Held(value) : modelOf(value);
      return nestedUnder(column, { [useDatabaseName ? column.databaseName : column.propertyName]: held });
    });

    override(column, 'getEntityValue', (original) => (entity) => modelOf(original.call(column, entity)));

    override(column, 'setEntityValue', (original) => (entity, value: unknown) => {
      // After a save, TypeORM fills each omitted nullable property with null.
      original.call(column, entity, value === null && readsNull ? codec.read(null) : modelOf(value));
    });
  },
};
