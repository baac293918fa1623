import type { ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, type Column } from '../conversion.js';
import type { State } from '../state.js';
import { isToken, toToken } from './tokens.js';

// On some paths TypeORM reads a key with `getEntityValue` and binds it unconverted. For the length of such a path, the
// keys of the entities on it read as tokens.

/** Until the returned function is called. */
export function showStoredKeys({ storedKeys }: State, entities: readonly unknown[]): () => void {
  const added = entities.filter(
    (entity): entity is object => typeof entity === 'object' && entity !== null && !storedKeys.has(entity),
  );
  for (const entity of added) storedKeys.set(entity, new Map());
  return () => {
    for (const entity of added) storedKeys.delete(entity);
  };
}

/** For work that reads its keys before it first awaits. */
export function withStoredKeys<Result>(state: State, entities: readonly unknown[], work: () => Result): Result {
  const hide = showStoredKeys(state, entities);
  try {
    return work();
  } finally {
    hide();
  }
}

/** Each token is made once, as TypeORM compares every key with every other. */
export function storedKey({ storedKeys }: State, column: Column, entity: object, model: unknown): unknown {
  const tokens = storedKeys.get(entity) as Map<Column, unknown>;
  if (!tokens.has(column)) tokens.set(column, toToken(codecOf(column) as ColumnCodec, model));
  return tokens.get(column);
}

/** On those paths, TypeORM 0.3 matches an entity to a row by the row's raw value. */
export function isSameKey({ storedKeys }: State, column: Column, entity: object, other: unknown): boolean {
  const codec = codecOf(column) as ColumnCodec;
  const isRaw = storedKeys.has(entity) && other != null && !isToken(other);
  return toToken(codec, column.getEntityValue(entity)) === toToken(codec, isRaw ? codec.read(other) : other);
}
