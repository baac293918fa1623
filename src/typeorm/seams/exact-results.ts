import type { DataSource, QueryRunner } from 'typeorm';
import { override } from '../../core/override.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { exactQuery, type PostgresClient } from '../../dialects/postgres/exact-query.js';
import { exactStatement, type SqliteConnection, type SqliteStatement } from '../../dialects/sqlite/safe-integers.js';
import { codecOf, hasConvertedColumn } from '../adopted.js';
import { derive, mainEntityOf, onDataSource, type Builder, type Seam } from '../internals.js';

type IsConverted = (resultColumn: string) => boolean;

interface Runner {
  readonly connection: DataSource;
  query(this: Runner, sql: string, parameters?: unknown[], ...rest: unknown[]): Promise<unknown>;
  connect(this: Runner): Promise<unknown>;
  getStmt(this: Runner, sql: string): Promise<SqliteStatement>;
}

// A statement's parameter array is the one object that travels from its builder to the query runner.
const exactStatements = new WeakMap<unknown[], IsConverted>();
const selections = new WeakMap<Builder, Map<string, ColumnCodec>>();

/** The converted columns of the builder's latest SELECT, by result name. */
export function selectedCodecs(builder: Builder): ReadonlyMap<string, ColumnCodec> | undefined {
  return selections.get(builder);
}

/**
 * Keeps the driver from rounding or respelling converted columns, without changing the SQL or any other column.
 *
 * Rests on: `buildEscapedEntityColumnSelects` names each selected column; `getQueryAndParameters` makes the array
 * that reaches `query`; and `query` gets its client from `connect`, or its SQLite statement from `getStmt`.
 */
export const exactResults: Seam = {
  install({ builders, allBuilders }) {
    override(
      builders.select,
      'buildEscapedEntityColumnSelects',
      (original) =>
        function (alias, metadata) {
          const selects = original.call(this, alias, metadata);
          for (const column of metadata.columns) {
            const codec = codecOf(column);
            if (!codec) continue;
            const path =
              column.query?.(this.escape(alias)) ?? `${this.escape(alias)}.${this.escape(column.databaseName)}`;
            const selected = selections.get(this) ?? new Map<string, ColumnCodec>();
            for (const { selection, aliasName } of selects) {
              if (aliasName && selection.includes(path)) selections.set(this, selected.set(aliasName, codec));
            }
          }
          return selects;
        },
    );

    for (const builder of allBuilders) {
      override(
        builder,
        'getQueryAndParameters',
        (original) =>
          function () {
            selections.delete(this);
            const statement = original.call(this);
            const isConverted = convertedResults(this);
            if (isConverted) exactStatements.set(statement[1], isConverted);
            else exactStatements.delete(statement[1]);
            return statement;
          },
      );
    }

    // To paginate a join, TypeORM first selects the keys with a builder that is not ours.
    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        function (runner) {
          const { skip, take, joinAttributes } = this.expressionMap;
          const paginates = (skip || take) && joinAttributes.length > 0;
          if (!paginates || !mainEntityOf(this)?.primaryColumns.some(codecOf)) return original.call(this, runner);
          const { driver } = this.connection;
          const escapeQueryWithParameters: typeof driver.escapeQueryWithParameters = (...args) => {
            const statement = driver.escapeQueryWithParameters(...args);
            if (args[0].startsWith('SELECT DISTINCT "distinctAlias"')) exactStatements.set(statement[1], () => true);
            return statement;
          };
          return original.call(onDataSource(this, { driver: derive(driver, { escapeQueryWithParameters }) }), runner);
        },
    );
  },

  queryRunner(prototype: QueryRunner) {
    override(
      prototype as unknown as Runner,
      'query',
      (original) =>
        function (sql, parameters, ...rest) {
          const isConverted = parameters && exactStatements.get(parameters);
          return original.call(isConverted ? exactRunner(this, isConverted) : this, sql, parameters, ...rest);
        },
    );
  },
};

function convertedResults(builder: Builder): IsConverted | undefined {
  if (builder.expressionMap.queryType === 'select') {
    const selected = selections.get(builder);
    return selected && [...selected.values()].some(needsCare) ? (name) => selected.has(name) : undefined;
  }
  const metadata = mainEntityOf(builder);
  return hasConvertedColumn(metadata) ? (name) => !!codecOf(metadata.findColumnWithDatabaseName(name)) : undefined;
}

/** SQLite's driver changes only large integers, which a text column does not hold. */
function needsCare({ dialect, handler }: ColumnCodec): boolean {
  return dialect.name === 'postgres' || !/char|text/.test(handler.columnType.name);
}

/** Acts as the runner for one statement. Listeners and loggers that are handed it get the real one's behaviour. */
function exactRunner(runner: Runner, isConverted: IsConverted): Runner {
  const query: Runner['query'] = (...args) => runner.query(...args);
  if (runner.connection.options.type === 'postgres') {
    const connect = async (): Promise<PostgresClient> => {
      const client = (await runner.connect()) as PostgresClient;
      return derive(client, { query: (sql, values) => exactQuery(client, sql as string, values, isConverted) });
    };
    return derive(runner, { query, connect });
  }
  const getStmt = async (sql: string): Promise<SqliteStatement> =>
    exactStatement((await runner.connect()) as SqliteConnection, await runner.getStmt(sql), isConverted);
  return derive(runner, { query, getStmt });
}
