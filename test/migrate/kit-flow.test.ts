import * as c from 'orm-converters';
import { auditDatabase, convertColumnSql } from 'orm-converters/migrate';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { Status, status } from '../support/domain.js';
import { openDrizzle, toolsFor } from '../support/drizzle.js';
import { asNumber } from '../support/migrations.js';
import { createProject } from '../support/project.js';

const snakeCase = c.enumAsString(Status, { naming: 'snake_case' });

onEachDatabase((database) => {
  it('follows the documented steps with drizzle-kit, and keeps the rows of a cascading table', async () => {
    const name = database.by({ postgres: 'pg', sqlite: 'sqlite' });
    const schema = (converter: string, isNative = false) => `
      import * as c from 'orm-converters';
      import * as ours from 'orm-converters/drizzle/${name}';
      import { integer, ${name}Table as table } from 'drizzle-orm/${name}-core';
      enum Status { Pending, Paid, InTransit }
      const converter = ${converter};
      ${isNative ? "export const state = ours.convertedEnum('state', converter);" : 'const state = () => ours.converted(converter);'}
      export const items = table('item', { id: integer().primaryKey(), v: state().notNull().default(Status.Paid) },
        (t) => ${isNative ? '[]' : '[ours.enumCheck(t.v, converter)]'});
      export const lines = table('line', { id: integer().references(() => items.id, { onDelete: 'cascade' }) });`;
    const driver = database.by({ postgres: 'node-postgres', sqlite: 'better-sqlite3' });
    const dialect = database.by({ postgres: 'postgresql', sqlite: 'sqlite' });
    const project = createProject({
      'drizzle.config.ts': `export default ${JSON.stringify({ dialect, schema: 'schema.ts', out: 'out' })}`,
      'tsconfig.json': '{}',
      'migrate.mjs': `
        import { drizzle } from 'drizzle-orm/${driver}';
        import { migrate } from 'drizzle-orm/${driver}/migrator';
        const db = drizzle(${JSON.stringify(database.url)});
        db.$client.pragma?.('foreign_keys = OFF');
        await migrate(db, { migrationsFolder: 'out' });
        await db.$client.end?.();`,
    });
    const step = async (source: string, change?: { from: any; to: any }) => {
      project.write({ 'schema.ts': source });
      await project.drizzleKit('generate');
      const out = join(project.folder, 'out');
      const file = join(
        out,
        readdirSync(out, { recursive: true, encoding: 'utf8' })
          .filter((path) => path.endsWith('.sql'))
          .sort()
          .at(-1)!,
      );
      const ours = change ? [convertColumnSql(database.dialect, { table: 'item', column: 'v', ...change })] : [];
      const statements = database.isPostgres
        ? ours
        : ['PRAGMA ignore_check_constraints = ON;', ...ours, 'PRAGMA ignore_check_constraints = OFF;'];
      writeFileSync(file, [...statements, readFileSync(file, 'utf8')].join('\n--> statement-breakpoint\n'));
      expect(await project.node('migrate.mjs')).toEqual({ code: 0, output: '' });
      return [await database.texts('item', 'v'), await database.columnType('item', 'v')];
    };

    await step(schema('c.enumAsInt(Status)'));
    await database.exec('insert into item values (1, 2); insert into line values (1)');
    const asText = await step(schema('c.enumAsString(Status)', database.isPostgres), { from: asNumber, to: status });
    expect(asText).toEqual([['InTransit'], database.by({ postgres: 'state', sqlite: 'text' })]);
    const renamed = await step(schema("c.enumAsString(Status, { naming: 'snake_case' })"), {
      from: status,
      to: snakeCase,
    });
    expect(renamed).toEqual([['in_transit'], 'text']);
    expect(await database.column('select id from line')).toEqual([1]);
  });

  it('has the audit catch the numbers that drizzle-kit leaves in a retyped enum', async () => {
    const tools = toolsFor(database.dialect);
    await database.exec('create table item (v integer); insert into item values (1)');
    const source = {
      db: openDrizzle(database),
      schema: { items: tools.table('item', { v: tools.converted(status) }) },
    };
    // What kit generates for this change.
    await database.exec(
      database.by({
        postgres: 'ALTER TABLE "item" ALTER COLUMN "v" SET DATA TYPE text',
        sqlite:
          'CREATE TABLE __new_item (v text); INSERT INTO __new_item("v") SELECT "v" FROM item; DROP TABLE item; ALTER TABLE __new_item RENAME TO item',
      }),
    );
    expect(await auditDatabase(source)).toMatchObject({ ok: false, columns: [{ problems: [{ kind: 'outdated' }] }] });
  });
});
