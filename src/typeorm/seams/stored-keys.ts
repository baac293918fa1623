import { override } from '../../core/override.js';
import { keyCodecOf } from '../adopted.js';
import type { Column, Seam } from '../internals.js';
import { isToken, toToken } from '../key-token.js';

/** The entities whose keys read as tokens for now, with the tokens made so far. */
const showing = new WeakMap<object, Map<Column, unknown>>();

/** Until the returned function is called, the keys of these entities read as tokens. */
export function showStoredKeys(entities: readonly unknown[]): () => void {
  const added = entities.filter(
    (entity): entity is object => typeof entity === 'object' && entity !== null && !showing.has(entity),
  );
  for (const entity of added) showing.set(entity, new Map());
  return () => {
    for (const entity of added) showing.delete(entity);
  };
}

/** For work that reads its keys before it first awaits. */
export function withStoredKeys<Result>(entities: readonly unknown[], work: () => Result): Result {
  const hide = showStoredKeys(entities);
  try {
    return work();
  } finally {
    hide();
  }
}

/**
 * Lets other seams have TypeORM read stored keys from chosen entities, on paths where it binds them unconverted.
 *
 * Rests on: those paths read a key with `getEntityValue`, and match it to a row with `compareEntityValue`, which on
 * TypeORM 0.3 is given the raw value.
 */
export const storedKeys: Seam = {
  column(column, codec) {
    if (!keyCodecOf(column)) return;

    override(column, 'getEntityValue', (original) => (entity, transform): unknown => {
      const tokens = showing.get(entity);
      if (!tokens) return original.call(column, entity, transform);
      if (!tokens.has(column)) tokens.set(column, toToken(codec, original.call(column, entity)));
      return tokens.get(column);
    });

    override(column, 'compareEntityValue', () => (entity: object, other: unknown) => {
      const isRaw = showing.has(entity) && other != null && !isToken(other);
      return toToken(codec, column.getEntityValue(entity)) === toToken(codec, isRaw ? codec.read(other) : other);
    });
  },
};
