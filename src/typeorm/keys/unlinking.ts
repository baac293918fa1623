import { keyCodecOf, reachesConverter, type Column, type Relation } from '../conversion.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';
import { withStoredKeys } from './stored-keys.js';
import { isBareKey, toToken } from './tokens.js';

/** Runs `unlink` while the keys of the builder's `of()`, and those of `related`, read as tokens. */
export function unlinking<Result>(
  state: State,
  query: Query,
  related: unknown,
  unlink: (related: unknown) => Result,
): Result {
  const owners: unknown = query.of;
  if (!reachesConverter(entityOf(query.mainAlias)) || !owners) return unlink(related);
  const [ownerKey, relatedKey] = keyColumnsOf(query.relationMetadata);
  query.of = asTokens(ownerKey, owners);
  try {
    return withStoredKeys(state, [owners, related].flat(), () => unlink(asTokens(relatedKey, related)));
  } finally {
    query.of = owners;
  }
}

/** The columns that a lone key stands for: on the side of `of()`, and on the other side. */
function keyColumnsOf(relation: Relation): [Column | undefined, Column | undefined] {
  const { junctionEntityMetadata: junction, inverseRelation, inverseEntityMetadata } = relation;
  if (relation.isManyToManyOwner) return [junction?.ownerColumns[0], junction?.inverseColumns[0]];
  if (relation.isManyToMany) return [junction?.inverseColumns[0], junction?.ownerColumns[0]];
  if (relation.isWithJoinColumn) return [undefined, undefined];
  return [inverseRelation?.joinColumns[0], inverseEntityMetadata.primaryColumns[0]];
}

function asTokens(column: Column | undefined, value: unknown): unknown {
  const codec = keyCodecOf(column);
  if (Array.isArray(value)) return value.map((item) => asTokens(column, item));
  return codec && isBareKey(codec, value) ? toToken(codec, value) : value;
}
