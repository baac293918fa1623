import type { EntityMetadata } from 'typeorm';
import { override } from '../../core/override.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, hasConvertedColumn } from '../adopted.js';
import { conditionSql, spreadConditionSql, type SqlWriter } from '../conditions.js';
import { isOperator, OPERATOR_BRAND } from '../find-operators.js';
import type { Builder, Column, Entity, Seam } from '../internals.js';
import { isBareKey } from '../key-token.js';
import { SpreadFilter } from './spread-values.js';
import { Held } from './value-maps.js';

/** A filter on a converted column. It passes for an operator, so that TypeORM does not look inside it. */
class ColumnFilter {
  readonly '@instanceof' = OPERATOR_BRAND;

  constructor(
    readonly codec: ColumnCodec,
    readonly operand: unknown,
  ) {}
}

/**
 * Writes the SQL of each filter on a converted column. The caller's operators are only read.
 *
 * Rests on: find options go through `buildWhere`, all other object conditions through `getPredicates`, and both hand
 * each value to `getWherePredicateCondition`.
 */
export const filters: Seam = {
  install({ builders, allBuilders }) {
    override(
      builders.select,
      'buildWhere',
      (original) =>
        function (where, metadata, alias, prefix) {
          const isConverted = hasConvertedColumn(metadata) && typeof where === 'object' && !Array.isArray(where);
          return original.call(
            this,
            isConverted ? withFilters(where as Entity, metadata, prefix) : where,
            metadata,
            alias,
            prefix,
          );
        },
    );

    for (const builder of allBuilders) {
      override(
        builder,
        'getPredicates',
        (original) =>
          function (where) {
            return Array.from(original.call(this, where), ([path, value]) => [
              path,
              toFilter(columnAt(this, path), value),
            ]);
          },
      );

      override(
        builder,
        'getWherePredicateCondition',
        (original) =>
          function (aliasPath, value) {
            if (!(value instanceof ColumnFilter)) return original.call(this, aliasPath, value);
            const { codec, operand } = value;
            const writer: SqlWriter = {
              column: aliasPath,
              bind: (bound) => this.createParameter(bound),
              unconverted: (subject, operator) =>
                this.createWhereConditionExpression(original.call(this, subject, operator)),
            };
            return operand instanceof SpreadFilter
              ? spreadConditionSql(operand.spread, operand.codecOf, operand.operand, writer)
              : conditionSql(codec, operand, writer);
          },
      );
    }
  },
};

function withFilters(where: Entity, metadata: EntityMetadata, prefix: string | undefined): Entity {
  const result: Entity = {};
  for (const key in where) {
    const [path, value] = [prefix ? `${prefix}.${key}` : key, where[key]];
    // An operator on a relation filters its foreign key.
    const column = isOperator(value) ? ownColumnAt(metadata, path) : metadata.findColumnWithPropertyPathStrict(path);
    result[key] = toFilter(column, value);
  }
  return result;
}

function ownColumnAt(metadata: EntityMetadata, path: string): Column | undefined {
  const relation = metadata.findRelationWithPropertyPath(path);
  return relation?.isWithJoinColumn ? relation.joinColumns[0] : metadata.findColumnWithPropertyPathStrict(path);
}

function toFilter(column: Column | undefined, value: unknown): unknown {
  const codec = codecOf(column);
  if (!codec || value == null) return value;
  if (value instanceof Held) return new ColumnFilter(codec, value.model);
  const isEntity = column?.referencedColumn && !isOperator(value) && !isBareKey(codec, value);
  return new ColumnFilter(codec, isEntity ? (column.referencedColumn?.getEntityValue(value) ?? value) : value);
}

function columnAt({ expressionMap }: Builder, aliasPath: string): Column | undefined {
  const { mainAlias, joinAttributes, aliasNamePrefixingEnabled } = expressionMap;
  for (const alias of [mainAlias, ...joinAttributes.map((join) => join.alias)]) {
    const prefix = aliasNamePrefixingEnabled ? `${alias?.name}.` : '';
    if (alias?.hasMetadata && aliasPath.startsWith(prefix)) {
      return alias.metadata.findColumnWithPropertyPathStrict(aliasPath.slice(prefix.length));
    }
  }
  return undefined;
}
