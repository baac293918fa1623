import type { SQL, SQLChunk, Table } from 'drizzle-orm';
import { extend, type Hooks } from '../../core/subclass.js';
import { checkParameterCount } from '../../dialects/filters/checks.js';
import { isVersion1, type Carries, type Flavor, type Selected } from '../chunks.js';
import {
  checkCopies,
  checkSelected,
  checkSetOperations,
  flattened,
  meetings,
  selectionOf,
  type SelectConfig,
} from '../filters/column-pairs.js';
import { withObjectFilters, type RelationalLevel } from '../filters/object-filters.js';
import { filterRewriter, withFieldFilters, withGroupedFields } from '../filters/statements.js';
import { isPlain } from '../quick-looks.js';
import {
  castNestedColumns,
  keepingDecoders,
  type RelationalConfig,
  type RelationalQuery,
} from '../results/nested-reads.js';
import {
  offeringPackedList,
  offeringPackedSelect,
  withPackedResults,
  type Printing,
} from '../results/packed-results.js';
import { castRelationalFields, type KeyedField } from '../results/relational-fields.js';
import { relationChecker } from '../results/relations.js';
import { bindingOf, valueBinder } from '../saving/bound-values.js';
import { hasTemplate, withBoundPlaceholders, withInsertPlaceholders } from '../saving/placeholders.js';

interface InsertConfig {
  readonly table: Table;
  /** Rows, or else a select. */
  readonly values: readonly Record<string, unknown>[];
  readonly select?: boolean;
}

interface SqlDialect extends Pick<Printing, 'casing'> {
  sqlToQuery(statement: SQL, ...rest: unknown[]): object;
  _sqlToQuery(statement: SQL, ...rest: unknown[]): object;
  buildSelectQuery(config: SelectConfig): SQL;
  buildSelection(fields: readonly Selected[], ...rest: unknown[]): SQL;
  buildInsertQuery(config: InsertConfig): SQL;
  buildUpdateSet(table: Table, set: Record<string, unknown>): SQL;
  collectRelationalQuery(level: RelationalLevel, chunks: SQLChunk[], ...rest: unknown[]): KeyedField[];
  buildRelationalQuery(config: RelationalConfig): RelationalQuery;
  buildRelationalQueryWithoutPK(config: RelationalConfig): RelationalQuery;
}

/** The fields of a relational query on 0.45, by its SQL and then by its printed query, which is all the session sees. */
export type Selections = WeakMap<object, readonly Selected[]>;

const RELATIONAL = ['collectRelationalQuery', 'buildRelationalQuery', 'buildRelationalQueryWithoutPK'] as const;

/** A column cannot tell that it is printed by another method, so none of these may be replaced. */
export const DIALECT_HOOKS = [
  ...([
    'sqlToQuery',
    '_sqlToQuery',
    'buildSelectQuery',
    'buildSelection',
    'buildInsertQuery',
    'buildUpdateSet',
  ] as const),
  ...RELATIONAL,
];

/** A db's dialect object builds and prints each statement, also those of its transactions. */
export function extendDialect(sqlDialect: object, flavor: Flavor, carries: Carries, selections: Selections): void {
  const printing: Printing = { carries, casing: (sqlDialect as SqlDialect).casing };
  const meet = meetings();
  const checkRelations = relationChecker(meet);
  const [withFilters, withBoundValues] = [filterRewriter(meet), valueBinder(carries)];

  // Each statement arrives as a tree, in which a comparison is a column, an operator and an operand side by side.
  const prepared = (given: SQL): SQL => {
    const statement = withPackedResults(given);
    if (isPlain(statement, (encoder) => !bindingOf(encoder, carries))) return statement;
    return withBoundValues(withFilters(statement));
  };

  const checkSize = (statement: SQL, query: { params?: unknown[] }): object => {
    const count = query.params?.length ?? 0;
    if (count > flavor.dialect.maxParameters && !isPlain(statement)) checkParameterCount(flavor.dialect, count);
    return query;
  };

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
      override sqlToQuery(statement: SQL, ...rest: unknown[]): object {
        const query = checkSize(statement, super.sqlToQuery(prepared(statement), ...rest));
        const selection = selections.get(statement);
        if (selection) selections.set(query, selection);
        return query;
      }

      override _sqlToQuery(statement: SQL, ...rest: unknown[]): object {
        return checkSize(statement, super._sqlToQuery(prepared(statement), ...rest));
      }

      override buildSelectQuery(config: SelectConfig): SQL {
        const fields = config.fieldsFlat ?? flattened(config.fields);
        const select = super.buildSelectQuery(withGroupedFields(config, fields));
        checkSetOperations(fields, config, meet);
        return offeringPackedSelect(
          select,
          fields,
          config.setOperators.length === 0 && !!config.withList?.length,
          printing,
        );
      }

      // This replaces columns with their bare names, so filters inside a selected field are written first.
      override buildSelection(fields: readonly Selected[], ...rest: unknown[]): SQL {
        const build = (list: readonly Selected[]): SQL => super.buildSelection(list.map(withFieldFilters), ...rest);
        for (const { field } of fields) checkSelected(field, meet);
        return offeringPackedList(fields, build, printing);
      }

      override buildInsertQuery(config: InsertConfig): SQL {
        const { table, values, select } = config;
        if (select) {
          checkCopies(table, selectionOf(values), meet);
          return super.buildInsertQuery(config);
        }
        const rows = values.map((row) =>
          hasTemplate(row) ? (checkCopies(table, row, meet), withInsertPlaceholders(table, row)) : row,
        );
        return super.buildInsertQuery({ ...config, values: rows });
      }

      override buildUpdateSet(table: Table, set: Record<string, unknown>): SQL {
        checkCopies(table, set, meet);
        return super.buildUpdateSet(table, withBoundPlaceholders(table, set));
      }

      // One level of a relational query on 1.0.
      override collectRelationalQuery(level: RelationalLevel, chunks: SQLChunk[], ...rest: unknown[]): KeyedField[] {
        const start = chunks.length;
        const selection = super.collectRelationalQuery(withObjectFilters(checkRelations(level)), chunks, ...rest);
        if (level.nested) castRelationalFields(selection, chunks, start);
        return selection;
      }

      // The whole query on 1.0. One level on 0.45, where Postgres has a name of its own for it.
      override buildRelationalQuery(config: RelationalConfig): RelationalQuery {
        if (!isVersion1) return buildLevel(config, (changed) => super.buildRelationalQuery(changed));
        const query = super.buildRelationalQuery(config);
        return { ...query, sql: offeringPackedSelect(query.sql, query.selection, false, printing) };
      }

      override buildRelationalQueryWithoutPK(config: RelationalConfig): RelationalQuery {
        return buildLevel(config, (changed) => super.buildRelationalQueryWithoutPK(changed));
      }
    };

  const needed = isVersion1 ? 'collectRelationalQuery' : flavor.buildsRelations;
  extend(sqlDialect as SqlDialect, hooks, {
    optional: ['_sqlToQuery', ...RELATIONAL.filter((name) => name !== needed)],
    keptOnTop: DIALECT_HOOKS,
  });
}
