import type { DataSource, FindOperator } from 'typeorm';
import { derive } from '../../core/derive.js';
import type { Hooks } from '../../core/subclass.js';
import { checkParameterCount } from '../../dialects/filters/checks.js';
import type { IsConverted } from '../../drivers/driver.js';
import { keyCodecOf, reachesConverter, type Column, type Entity } from '../conversion.js';
import { ColumnFilter, filterSql } from '../filters/column-filter.js';
import { preparedCondition } from '../filters/object-conditions.js';
import { bindStored } from '../filters/stored-value.js';
import { checkIds } from '../keys/bare-keys.js';
import { grouped, isLongChain, type Clause } from '../keys/id-lists.js';
import { canReachConverter, entityOf, type Query } from '../query.js';
import { returnedColumns } from '../results/exact-results.js';
import { unguarded } from '../schema/guard.js';
import { withEntityNames } from '../sql-text/tables.js';
import type { State } from '../state.js';

/** The members that TypeORM's query builders share, protected ones included. */
export interface Builder {
  readonly '@instanceof': symbol;
  readonly expressionMap: Query;
  /** TypeORM 1.x calls this `dataSource`, and keeps the old name as a getter. */
  readonly connection: DataSource;
  select(...args: unknown[]): Builder;
  insert(...args: unknown[]): Builder;
  update(...args: unknown[]): Builder;
  delete(...args: unknown[]): Builder;
  softDelete(...args: unknown[]): Builder;
  restore(...args: unknown[]): Builder;
  relation(...args: unknown[]): Builder;
  escape(name: string): string;
  setParameters(parameters: Entity): Builder;
  getParameters(): Entity;
  createParameter(value: unknown): string;
  getQueryAndParameters(): [string, unknown[]];
  getPredicates(where: unknown): Iterable<[string, unknown]>;
  getWhereInIdsCondition(ids: unknown): unknown;
  getWherePredicateCondition(aliasPath: string, value: unknown): unknown;
  createWhereConditionExpression(condition: unknown): string;
  createWhereClausesExpression(clauses: readonly Clause[]): string;
  /** Ours: tells the converted columns among the results of the statement that was just built, if it has any. */
  [CONVERTED_RESULTS](): IsConverted | undefined;
}

export const CONVERTED_RESULTS = Symbol('converted results');

export function isExtendedBuilder(builder: object): boolean {
  return CONVERTED_RESULTS in builder;
}

/** What every kind of builder does. */
export function queryBuilderHooks(state: State, extendBuilder: (builder: Builder) => Builder): Hooks<Builder> {
  return (Base) =>
    class extends Base {
      // Each of these may return a new builder of another kind.
      override select(...args: unknown[]): Builder {
        return extendBuilder(super.select(...args));
      }

      override insert(...args: unknown[]): Builder {
        return extendBuilder(super.insert(...args));
      }

      override update(...args: unknown[]): Builder {
        return extendBuilder(super.update(...args));
      }

      override delete(...args: unknown[]): Builder {
        return extendBuilder(super.delete(...args));
      }

      override softDelete(...args: unknown[]): Builder {
        return extendBuilder(super.softDelete(...args));
      }

      override restore(...args: unknown[]): Builder {
        return extendBuilder(super.restore(...args));
      }

      override relation(...args: unknown[]): Builder {
        return extendBuilder(super.relation(...args));
      }

      // An object condition. TypeORM reads each value through its column, which answers with a ColumnFilter.
      override getPredicates(where: unknown): Iterable<[string, unknown]> {
        const metadata = entityOf(this.expressionMap.mainAlias);
        return super.getPredicates(reachesConverter(metadata) ? preparedCondition(state, where, metadata) : where);
      }

      // Each value of an object condition, and of find options, becomes SQL here.
      override getWherePredicateCondition(aliasPath: string, value: unknown): unknown {
        if (!(value instanceof ColumnFilter)) return super.getWherePredicateCondition(aliasPath, value);
        return filterSql(value, {
          column: aliasPath,
          bind: (stored) => bindStored(this, stored),
          unconverted: (subject, operator: FindOperator<unknown>) =>
            this.createWhereConditionExpression(super.getWherePredicateCondition(subject, operator)),
        });
      }

      override getWhereInIdsCondition(ids: unknown): unknown {
        const metadata = entityOf(this.expressionMap.mainAlias);
        if (!metadata?.primaryColumns.some(keyCodecOf)) return super.getWhereInIdsCondition(ids);
        checkIds(metadata, ids);
        // TypeORM would write a chain of ORs for a column with a transformer.
        return unguarded(metadata.primaryColumns[0] as Column, () => super.getWhereInIdsCondition(ids));
      }

      override createWhereClausesExpression(clauses: readonly Clause[]): string {
        if (!isLongChain(clauses, this.expressionMap)) return super.createWhereClausesExpression(clauses);
        return this.createWhereClausesExpression(grouped(clauses, (some) => super.createWhereClausesExpression(some)));
      }

      override getParameters(): Entity {
        return withEntityNames(super.getParameters(), this.expressionMap, state.tables);
      }

      override getQueryAndParameters(): [string, unknown[]] {
        const statement = super.getQueryAndParameters();
        const { dialect } = state.driver;
        if (statement[1].length > dialect.maxParameters && canReachConverter(this.expressionMap))
          checkParameterCount(dialect, statement[1].length);
        const isConverted = this[CONVERTED_RESULTS]();
        if (isConverted) state.exactStatements.set(statement[1], isConverted);
        return statement;
      }

      override [CONVERTED_RESULTS](): IsConverted | undefined {
        return returnedColumns(this.expressionMap);
      }
    };
}

/** The builder as it would be on a changed DataSource, for the length of one call. */
export function onDataSource<Kind extends Builder>(builder: Kind, changes: Partial<DataSource>): Kind {
  const dataSource = derive(builder.connection, changes);
  return derive<Builder & { dataSource?: DataSource }>(builder, { dataSource, connection: dataSource }) as Kind;
}
