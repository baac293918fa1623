import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { override } from '../../core/override.js';
import { hasConvertedColumn, keyCodecOf } from '../adopted.js';
import { mainEntityOf, type Builder, type Entity, type Seam } from '../internals.js';
import { toToken } from '../key-token.js';

// SQLite refuses an expression that is more than 1,000 levels deep.
const GROUP_SIZE = 100;

const requestedIds = new WeakMap<object, readonly ObjectLiteral[]>();

/**
 * Makes long lists of ids work, as in a bulk save.
 *
 * Rests on: such a list becomes a chain of ORs, one level deep for each id. And after an insert on SQLite, TypeORM
 * selects the generated values by that list with the `create-pojo` option, and pairs rows with entities by position.
 */
export const idLists: Seam = {
  install({ builders, allBuilders }) {
    for (const builder of allBuilders) {
      override(
        builder,
        'createWhereClausesExpression',
        (original) =>
          function (this: Builder, clauses) {
            const isLongChain =
              clauses.length > GROUP_SIZE && clauses.every(({ type }, index) => type === 'or' || index === 0);
            if (!isLongChain || !hasConvertedColumn(mainEntityOf(this))) return original.call(this, clauses);
            const groups = Array.from({ length: Math.ceil(clauses.length / GROUP_SIZE) }, (_, index) => ({
              type: 'or',
              condition: `(${original.call(this, clauses.slice(index * GROUP_SIZE, (index + 1) * GROUP_SIZE))})`,
            }));
            return this.createWhereClausesExpression(groups);
          },
      );
    }

    override(
      builders.select,
      'getWhereCondition',
      (original) =>
        function (where) {
          if (Array.isArray(where)) requestedIds.set(this.expressionMap, where as ObjectLiteral[]);
          return original.call(this, where);
        },
    );

    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          const result = await original.call(this, runner);
          const [ids, metadata] = [requestedIds.get(this.expressionMap), mainEntityOf(this)];
          if (!ids || !this.expressionMap.options.includes('create-pojo') || !hasConvertedColumn(metadata))
            return result;
          const rows = new Map(result.entities.map((row) => [identityOf(metadata, row), row]));
          const ordered = ids.map((id) => rows.get(identityOf(metadata, id)));
          return ordered.every((row): row is Entity => !!row) ? { ...result, entities: ordered } : result;
        },
    );
  },
};

function identityOf(metadata: EntityMetadata, row: ObjectLiteral): string {
  const parts = metadata.primaryColumns.map((column): unknown => {
    const [codec, value] = [keyCodecOf(column), column.getEntityValue(row) as unknown];
    return codec
      ? toToken(codec, value)
      : typeof value === 'number' || typeof value === 'bigint'
        ? String(value)
        : value;
  });
  return JSON.stringify(parts);
}
