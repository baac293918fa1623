import { override } from '../../core/override.js';
import { keyCodecOf } from '../adopted.js';
import type { Column, Relation, RelationBuilder, Seam } from '../internals.js';
import { isBareKey, toToken } from '../key-token.js';
import { withStoredKeys } from './stored-keys.js';

/**
 * Makes `relation().remove()` and `set(null)` find their rows.
 *
 * Rests on: both put the keys of their arguments into a string condition, unconverted, before they first await.
 */
export const relationBuilder: Seam = {
  install({ builders }) {
    override(
      builders.relation,
      'remove',
      (original) =>
        function (value) {
          const [, related] = keyColumnsOf(this.expressionMap.relationMetadata);
          return withOwnersAsTokens(this, () =>
            withStoredKeys([value].flat(), () => original.call(this, asTokens(related, value))),
          );
        },
    );

    override(
      builders.relation,
      'set',
      (original) =>
        function (value) {
          return value === null
            ? withOwnersAsTokens(this, () => original.call(this, value))
            : original.call(this, value);
        },
    );
  },
};

function withOwnersAsTokens<Result>({ expressionMap }: RelationBuilder, work: () => Result): Result {
  const owners: unknown = expressionMap.of;
  expressionMap.of = asTokens(keyColumnsOf(expressionMap.relationMetadata)[0], owners);
  try {
    return withStoredKeys([owners].flat(), work);
  } finally {
    expressionMap.of = owners;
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
