import type { EntityMetadata, QueryRunner, TableColumn } from 'typeorm';
import { extend, type Hooks } from '../../core/subclass.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, conversionOf, hasConvertedColumn, type Column, type Entity } from '../conversion.js';
import { boundByName } from '../filters/parameters.js';
import { withStringConditions } from '../filters/string-conditions.js';
import { asTreeSees } from '../keys/trees.js';
import { withModels } from '../saving/generated.js';
import { loadedValue, storedValue } from '../saving/values.js';
import { lacksMembers } from '../schema/changes/type-change.js';
import { forPlainColumn } from '../schema/conventions.js';
import { withSameDefaults } from '../schema/defaults.js';
import { isSpatial, ownTypeOf } from '../schema/own-types.js';
import type { State } from '../state.js';
import { runnerExtender } from './query-runner.js';
import { schemaBuilderExtender, type SchemaBuilder } from './schema-builder.js';

interface OrmDriver {
  createQueryRunner(mode: unknown): QueryRunner;
  preparePersistentValue(value: unknown, column: Column): unknown;
  prepareHydratedValue(raw: unknown, column: Column): unknown;
  escapeQueryWithParameters(sql: string, parameters: Entity | undefined, ...rest: unknown[]): [string, unknown[]];
  createGeneratedMap(metadata: EntityMetadata, result: unknown, index?: number, count?: number): Entity | undefined;
  normalizeType(column: Column): string;
  /** Only on Postgres. */
  checkMetadataForExtensions(): Promise<object>;
  normalizeDefault(column: Column): string | undefined;
  findChangedColumns(existing: TableColumn[], columns: Column[]): Column[];
  createSchemaBuilder(): SchemaBuilder;
}

export function extendDriver(state: State, checkBuilders: (codec: ColumnCodec) => void): void {
  const [extendRunner, extendSchemaBuilder] = [runnerExtender(state), schemaBuilderExtender(state)];

  const hooks: Hooks<OrmDriver> = (Base) =>
    class extends Base {
      override createQueryRunner(mode: unknown): QueryRunner {
        return extendRunner(super.createQueryRunner(mode));
      }

      // Every written value passes here. A converter takes the place of TypeORM's own handling of the column's type.
      override preparePersistentValue(value: unknown, column: Column): unknown {
        const conversion = conversionOf(column);
        if (!conversion) return super.preparePersistentValue(forPlainColumn(state, value, column), column);
        checkBuilders(conversion.codec);
        return storedValue(conversion, value);
      }

      // And every loaded one here.
      override prepareHydratedValue(raw: unknown, column: Column): unknown {
        const conversion = conversionOf(column);
        if (!conversion) return super.prepareHydratedValue(raw, column);
        checkBuilders(conversion.codec);
        const model = loadedValue(conversion, raw);
        return conversion.isKey ? asTreeSees(column, model) : model;
      }

      // Every builder's finished statement passes here, with its named parameters.
      override escapeQueryWithParameters(given: string, named: Entity = {}, ...rest: unknown[]): [string, unknown[]] {
        const { comparisons = [], documents } = state.tables?.read(given) ?? {};
        const [sql, values] =
          comparisons.length > 0 ? withStringConditions(state, given, named, comparisons) : [given, named];
        const statement = boundByName(state, values, (bound) => super.escapeQueryWithParameters(sql, bound, ...rest));
        // Our builders go on to name all their converted results. This is for the others.
        if (documents?.size) state.exactStatements.set(statement[1], (name) => documents.has(name));
        return statement;
      }

      // This makes a map from a RETURNING row or SQLite's last row id, and does not decode it.
      override createGeneratedMap(metadata: EntityMetadata, result: unknown, index = 0, count = 1): Entity | undefined {
        if (!hasConvertedColumn(metadata)) return super.createGeneratedMap(metadata, result, index, count);
        const map = super.createGeneratedMap(
          metadata,
          typeof result === 'bigint' ? Number(result) : result,
          index,
          count,
        );
        return withModels(map, metadata, result, count - index - 1);
      }

      override normalizeType(column: Column): string {
        return ownTypeOf(codecOf(column)) ?? super.normalizeType(column);
      }

      // TypeORM installs PostGIS for the spatial columns that it recognizes, which ours are not.
      override async checkMetadataForExtensions(): Promise<object> {
        const { entityMetadatas, driver } = state.dataSource;
        const found = await super.checkMetadataForExtensions();
        const hasOwn = entityMetadatas.some(({ columns }) => columns.some((each) => isSpatial(codecOf(each), driver)));
        return hasOwn ? { ...found, hasGeometryColumns: true, hasExtensions: true } : found;
      }

      override normalizeDefault(column: Column): string | undefined {
        return conversionOf(column)?.modelDefault?.literal ?? super.normalizeDefault(column);
      }

      override findChangedColumns(existing: TableColumn[], columns: Column[]): Column[] {
        const changed = super.findChangedColumns(withSameDefaults(existing, columns), columns);
        return columns.filter((column) => changed.includes(column) || lacksMembers(existing, column));
      }

      override createSchemaBuilder(): SchemaBuilder {
        return extendSchemaBuilder(super.createSchemaBuilder());
      }
    };

  extend(state.dataSource.driver as unknown as OrmDriver, hooks, {
    optional: ['checkMetadataForExtensions'],
    // The two that convert values need not be: if one is bypassed, TypeORM calls the column's guard.
    keptOnTop: ['createQueryRunner', 'escapeQueryWithParameters', 'createGeneratedMap', 'createSchemaBuilder'],
  });
}
