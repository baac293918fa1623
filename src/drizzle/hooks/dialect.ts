import type { SQL, SQLChunk, Table } from 'drizzle-orm';
import { extend, type Hooks } from '../../core/subclass.js';
import { isVersion1, type Flavor, type Selected } from '../chunks.js';
import { withObjectFilters, type RelationalLevel } from '../filters/object-filters.js';
import { withFieldFilters, withFilters } from '../filters/statements.js';
import {
  castNestedColumns,
  keepingDecoders,
  type RelationalConfig,
  type RelationalQuery,
} from '../results/nested-reads.js';
import { castRelationalFields, type KeyedField } from '../results/relational-fields.js';
import { offeringUnparsed, withUnparsedResults, type Casing } from '../results/unparsed.js';
import { withBoundPlaceholders } from '../saving/placeholders.js';

interface SqlDialect {
  /** Drizzle 0.45 applies its `casing` option as it prints. */
  readonly casing?: Casing;
  sqlToQuery(statement: SQL, ...rest: unknown[]): object;
  _sqlToQuery(statement: SQL, ...rest: unknown[]): object;
  buildSelection(fields: readonly Selected[], ...rest: unknown[]): SQL;
  buildUpdateSet(table: Table, set: Record<string, unknown>): SQL;
  collectRelationalQuery(level: RelationalLevel, chunks: SQLChunk[], ...rest: unknown[]): KeyedField[];
  buildRelationalQuery(config: RelationalConfig): RelationalQuery;
  buildRelationalQueryWithoutPK(config: RelationalConfig): RelationalQuery;
}

/** The fields of a relational query on 0.45, by its SQL and then by its printed query, which is all the session sees. */
export type Selections = WeakMap<object, readonly Selected[]>;

/** A db's dialect object builds and prints each statement, also those of its transactions. */
export function extendDialect(sqlDialect: object, { buildsRelations }: Flavor, selections: Selections): void {
  const buildLevel = (
    config: RelationalConfig,
    build: (config: RelationalConfig) => RelationalQuery,
  ): RelationalQuery => {
    const query = keepingDecoders(config, build);
    if (config.nestedQueryRelation) castNestedColumns(query);
    else selections.set(query.sql, query.selection);
    return query;
  };

  const hooks: Hooks<SqlDialect> = (Base) =>
    class extends Base {
      // Each statement arrives as a tree, in which a comparison is a column, an operator and an operand side by side.
      override sqlToQuery(statement: SQL, ...rest: unknown[]): object {
        const query = super.sqlToQuery(withFilters(withUnparsedResults(statement)), ...rest);
        const selection = selections.get(statement);
        if (selection) selections.set(query, selection);
        return query;
      }

      override _sqlToQuery(statement: SQL, ...rest: unknown[]): object {
        return super._sqlToQuery(withFilters(withUnparsedResults(statement)), ...rest);
      }

      // This replaces columns with their bare names, so filters inside a selected field are written first.
      override buildSelection(fields: readonly Selected[], ...rest: unknown[]): SQL {
        const build = (list: readonly Selected[]): SQL => super.buildSelection(list.map(withFieldFilters), ...rest);
        return offeringUnparsed(fields, build, this.casing);
      }

      override buildUpdateSet(table: Table, set: Record<string, unknown>): SQL {
        return super.buildUpdateSet(table, withBoundPlaceholders(table, set));
      }

      // One level of a relational query on 1.0.
      override collectRelationalQuery(level: RelationalLevel, chunks: SQLChunk[], ...rest: unknown[]): KeyedField[] {
        const start = chunks.length;
        const selection = super.collectRelationalQuery(withObjectFilters(level), chunks, ...rest);
        castRelationalFields(selection, !!level.nested, chunks, start);
        return selection;
      }

      // The same on 0.45, where Postgres has a name of its own for it.
      override buildRelationalQuery(config: RelationalConfig): RelationalQuery {
        if (isVersion1) return super.buildRelationalQuery(config);
        return buildLevel(config, (changed) => super.buildRelationalQuery(changed));
      }

      override buildRelationalQueryWithoutPK(config: RelationalConfig): RelationalQuery {
        return buildLevel(config, (changed) => super.buildRelationalQueryWithoutPK(changed));
      }
    };

  const relational = ['collectRelationalQuery', 'buildRelationalQuery', 'buildRelationalQueryWithoutPK'] as const;
  const needed = isVersion1 ? 'collectRelationalQuery' : buildsRelations;
  extend(sqlDialect as SqlDialect, hooks, {
    optional: ['_sqlToQuery', ...relational.filter((name) => name !== needed)],
    // A column cannot tell that it is printed by another method, so none of these may be replaced.
    keptOnTop: ['sqlToQuery', '_sqlToQuery', 'buildSelection', 'buildUpdateSet', ...relational],
  });
}
