import * as c from 'orm-converters';
import { onEachDatabase } from '../support/database.js';
import { openDrizzle, toolsFor } from '../support/drizzle.js';
import { compareVariants } from './compare.js';
import { contextFor, OPERATIONS } from './drizzle-operations.js';
import { createTables, FEATURES, schemaFrom } from './drizzle-schema.js';

onEachDatabase((database) =>
  compareVariants(database, {
    defaultRuns: 5,
    features: FEATURES,
    operations: Object.keys(OPERATIONS),
    // A column may be selected through an expression that keeps it exact, which also spells out its table and name.
    spellings: [
      [/CASE (?:typeof|WHEN CAST)\((\S+?)[ )].*? END/g, '$1'],
      // A select is packed by another around it, and a document is bound as text.
      [/select c1 as .*? from \((.*)\) AS STORED_ROWS\(.*\)$/, '$1'],
      [/CAST\(CAST\((.*?) AS TEXT\) AS JSONB\)/g, '$1'],
      [/\(("[xy]")\)/g, '$1'],
      [/"\w+"\.(?="[xy]")| as "[xy]"|::text/g, ''],
    ],
    schemaFrom,
    async open({ tables: specs }, variant, log) {
      const { tables, views, ddl, options } = await createTables(specs, database, variant === 'alike');
      const logger = { logQuery: (sql: string, parameters: unknown[]) => log.push([sql, parameters]) };
      const db = openDrizzle(database, { ...options, logger, alone: variant === 'plain' });
      const { alias, table, converted } = toolsFor(database.dialect);
      if (!database.isPostgres) db.$client.pragma('synchronous = off');
      if (variant === 'beside') {
        await database.exec('create table unrelated (v bigint)');
        await db.select().from(table('unrelated', { v: converted(c.int64()) }));
      }
      log.splice(0, Infinity, ...ddl.map((sql): any => [sql, []]));

      const connection = { db, tables, views, alias, isPostgres: database.isPostgres };
      return {
        tables: Object.keys(tables),
        fill: (table, step) =>
          OPERATIONS.insert!(
            contextFor(
              connection,
              specs,
              specs.find(({ name }) => name === table)!,
              step,
            ),
          ),
        perform: (name, step) => OPERATIONS[name]!(contextFor(connection, specs, step.random.pick(specs), step)),
      };
    },
  }),
);
