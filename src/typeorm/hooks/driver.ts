import type { EntityMetadata, QueryRunner, TableColumn } from 'typeorm';
import { extend, type Hooks } from '../../core/subclass.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { conversionOf, hasConvertedColumn, type Column, type Entity } from '../conversion.js';
import { boundByName } from '../filters/parameters.js';
import { asTreeSees } from '../keys/trees.js';
import { withModels } from '../saving/generated.js';
import { loadedValue, storedValue } from '../saving/values.js';
import { isSameDefault } from '../schema/defaults.js';
import type { State } from '../state.js';
import { runnerExtender } from './query-runner.js';

interface OrmDriver {
  createQueryRunner(mode: unknown): QueryRunner;
  preparePersistentValue(value: unknown, column: Column): unknown;
  prepareHydratedValue(raw: unknown, column: Column): unknown;
  escapeQueryWithParameters(sql: string, parameters: Entity | undefined, ...rest: unknown[]): [string, unknown[]];
  createGeneratedMap(metadata: EntityMetadata, result: unknown, index?: number, count?: number): Entity | undefined;
  normalizeDefault(column: Column): string | undefined;
  defaultEqual(column: Column, existing: TableColumn): boolean;
}

export function extendDriver(state: State, checkBuilders: (codec: ColumnCodec) => void): void {
  const extendRunner = runnerExtender(state);

  const hooks: Hooks<OrmDriver> = (Base) =>
    class extends Base {
      override createQueryRunner(mode: unknown): QueryRunner {
        return extendRunner(super.createQueryRunner(mode));
      }

      // Every written value passes here. A converter takes the place of TypeORM's own handling of the column's type.
      override preparePersistentValue(value: unknown, column: Column): unknown {
        const conversion = conversionOf(column);
        if (!conversion) return super.preparePersistentValue(value, column);
        checkBuilders(conversion.codec);
        return storedValue(conversion, value);
      }

      // And every loaded one here.
      override prepareHydratedValue(raw: unknown, column: Column): unknown {
        const conversion = conversionOf(column);
        if (!conversion) return super.prepareHydratedValue(raw, column);
        checkBuilders(conversion.codec);
        return asTreeSees(column, loadedValue(conversion, raw));
      }

      // Every builder's statement passes here, with its named parameters.
      override escapeQueryWithParameters(
        sql: string,
        named: Entity | undefined,
        ...rest: unknown[]
      ): [string, unknown[]] {
        return boundByName(state, named, (bound) => super.escapeQueryWithParameters(sql, bound, ...rest));
      }

      // This makes a map from a RETURNING row or SQLite's last row id, and does not decode it.
      override createGeneratedMap(metadata: EntityMetadata, result: unknown, index = 0, count = 1): Entity | undefined {
        if (!hasConvertedColumn(metadata) || result == null)
          return super.createGeneratedMap(metadata, result, index, count);
        const map = super.createGeneratedMap(
          metadata,
          typeof result === 'bigint' ? Number(result) : result,
          index,
          count,
        );
        return withModels(map, metadata, result, count - index - 1);
      }

      override normalizeDefault(column: Column): string | undefined {
        return conversionOf(column)?.modelDefault?.literal ?? super.normalizeDefault(column);
      }

      override defaultEqual(column: Column, existing: TableColumn): boolean {
        return isSameDefault(column, existing.default) ?? super.defaultEqual(column, existing);
      }
    };

  extend(state.dataSource.driver as unknown as OrmDriver, hooks, {
    optional: ['defaultEqual'],
    // The two that convert values need not be: if one is bypassed, TypeORM calls the column's guard.
    keptOnTop: ['createQueryRunner', 'escapeQueryWithParameters', 'createGeneratedMap'],
  });
}
