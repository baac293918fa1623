import { withConverters } from 'orm-converters/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import type { TestDatabase } from './database.js';

export function dataSourceOptions(database: TestDatabase): any {
  return database.isPostgres
    ? { type: 'postgres', url: database.url, uuidExtension: 'pgcrypto', installExtensions: false }
    : { type: 'better-sqlite3', database: database.url };
}

/** An initialized DataSource with its tables made. `sql` collects the statements sent since. */
export async function openTypeorm(database: TestDatabase, entities: any[], options: any = {}) {
  const { conventions, parameters, alone, ...rest } = options;
  const sql: string[] = [];
  const warnings: string[] = [];
  const ignore = () => {};
  const logger = {
    ...{ logQueryError: ignore, logQuerySlow: ignore, logSchemaBuild: ignore, logMigration: ignore },
    log: (level: string, message: string) => level === 'warn' && warnings.push(message),
    logQuery: (query: string) => sql.push(query),
  };
  const dataSource = new DataSource({ ...dataSourceOptions(database), entities, synchronize: true, logger, ...rest });
  if (!alone) withConverters(dataSource, { conventions, parameters });
  database.afterTest(() => dataSource.isInitialized && dataSource.destroy());
  await dataSource.initialize();
  sql.length = 0;
  return Object.assign(dataSource, {
    statements: sql,
    warnings,
    writes: () => sql.filter((statement) => /^(INSERT|UPDATE|DELETE)/.test(statement)),
    pendingChanges: async () => (await dataSource.driver.createSchemaBuilder().log()).upQueries.map((up) => up.query),
  });
}

export function entity(name: string, columns: any, options: any = {}) {
  return new EntitySchema<any>({ name, columns: { id: { type: 'integer', primary: true }, ...columns }, ...options });
}

/** The repository of one table named `item`, with an integer `id` and these columns. */
export async function openItems(database: TestDatabase, columns: any, options: any = {}) {
  const dataSource = await openTypeorm(database, [entity('item', columns)], options);
  const items = dataSource.getRepository<any>('item');
  const idsWhere = async (where: any) => (await items.find({ where, order: { id: 'ASC' } })).map(({ id }) => id);
  return { dataSource, items, idsWhere };
}
