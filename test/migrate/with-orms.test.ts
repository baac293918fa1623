import { PGlite } from '@electric-sql/pglite';
import { sql } from 'drizzle-orm';
import { drizzle as withPglite } from 'drizzle-orm/pglite';
import { drizzle as withPostgresJs } from 'drizzle-orm/postgres-js';
import * as c from 'orm-converters';
import { auditColumn, convertColumn, rewriteColumn } from 'orm-converters/migrate';
import { connectionOf, converted } from 'orm-converters/typeorm';
import postgres4 from 'postgres';
import postgres3 from 'postgres-3';
import { TableColumn, type QueryRunner } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { money, php, Status, status } from '../support/domain.js';
import { openDrizzle, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { asNumber, createItems, pipedMoney, stateOf, toNames } from '../support/migrations.js';
import { createProject } from '../support/project.js';
import { entity, openTypeorm } from '../support/typeorm.js';

const snakeCase = c.enumAsString(Status, { naming: 'snake_case' });

onEachDatabase((database) => {
  const migrationOf = (up: (runner: QueryRunner) => Promise<unknown>) =>
    class Change1700000000000 {
      up = up;
      down = async () => {};
    };

  it.each([
    ['a checked enum', asNumber, status, { check: true, default: Status.Paid }, Status.InTransit],
    ['a checked enum back', status, asNumber, { check: true, default: Status.Pending }, Status.InTransit],
    ['a native enum', status, snakeCase, { type: 'enum', default: Status.Paid }, Status.InTransit],
    ['a document', pipedMoney, money, { default: php('0.00') }, php('100.50')],
    ['a decimal', c.decimalAsInt({ scale: 2 }), c.decimal({ precision: 12, scale: 2 }), { default: '1.50' }, '0.10'],
  ] as [string, any, any, any, unknown][])(
    "converts %s in a TypeORM migration, and TypeORM's diff finds nothing",
    async (_, from, to, options, v) => {
      const itemsWith = (converter: any) => [
        entity('item', { v: converted(converter, options) }, { indices: [{ columns: ['v'] }] }),
      ];
      await (await openTypeorm(database, itemsWith(from))).manager.insert('item', { id: 1, v });
      const migrations = [migrationOf((runner) => convertColumn(connectionOf(runner), { ...toNames, from, to }))];
      const dataSource = await openTypeorm(database, itemsWith(to), { synchronize: false, migrations });
      await dataSource.runMigrations();
      await database.exec('insert into item (id) values (2)');
      expect(await dataSource.manager.find('item', { order: { id: 'ASC' } })).toEqual([
        { id: 1, v },
        { id: 2, v: options.default },
      ]);
      expect(await dataSource.pendingChanges()).toEqual([]);
      expect(await auditColumn(connectionOf(dataSource), { table: 'item', column: 'v', converter: to })).toMatchObject({
        rows: 2,
        outdated: 0,
      });
    },
  );

  it("shares the migration's transaction, and lets the runner see the new table", async () => {
    await createItems(database, 'integer', 1);
    const before = await stateOf(database);
    let fails = true;
    const migration = migrationOf(async (runner) => {
      await runner.addColumn('item', new TableColumn({ name: 'a', type: 'text', isNullable: true }));
      await convertColumn(connectionOf(runner), toNames);
      await runner.addColumn('item', new TableColumn({ name: 'b', type: 'text', isNullable: true }));
      if (fails) throw new Error('later step');
    });
    const dataSource = await openTypeorm(database, [], { migrations: [migration] });
    await expect(dataSource.runMigrations()).rejects.toThrow('later step');
    expect((await stateOf(database)).schema).toEqual(expect.arrayContaining(before.schema));
    expect(await database.texts('item', 'v')).toEqual(['1']);
    fails = false;
    await dataSource.runMigrations();
    expect(await database.columnType('item', 'v')).toBe('text');
    for (const db of [dataSource, dataSource.createQueryRunner()]) {
      expect((await rejectionOf(() => convertColumn(db, toNames))).message).toContain('connectionOf');
    }
  });

  it("converts through a Drizzle db, and drizzle-kit's push finds nothing", async () => {
    const name = database.by({ postgres: 'pg', sqlite: 'sqlite' });
    const schema = (a: string, b: string) => `
      import * as c from 'orm-converters';
      import { converted, enumCheck } from 'orm-converters/drizzle/${name}';
      import { integer, ${name}Table } from 'drizzle-orm/${name}-core';
      enum Status { Pending, Paid, InTransit }
      export const items = ${name}Table('item', { id: integer().primaryKey(), v: converted(c.${a}(Status)).notNull().default(Status.Paid),
        w: converted(c.${b}(Status)).default(Status.Paid) }, (table) => [enumCheck(table.v, c.${a}(Status))]);`;
    const dialect = database.by({ postgres: 'postgresql', sqlite: 'sqlite' });
    const project = createProject({
      'drizzle.config.ts': `export default ${JSON.stringify({ dialect, schema: 'schema.ts', dbCredentials: { url: database.url } })}`,
      'tsconfig.json': '{}',
      'schema.ts': schema('enumAsInt', 'enumAsString'),
    });
    await project.drizzleKit('push');
    await database.exec('insert into item (id) values (1)');
    const db = toolsFor(database.dialect).connectionOf(openDrizzle(database));
    await convertColumn(db, toNames);
    await convertColumn(db, { table: 'item', column: 'w', from: status, to: asNumber });
    project.write({ 'schema.ts': schema('enumAsString', 'enumAsInt') });
    expect((await project.drizzleKit('push', '--verbose')).output).toContain('No changes detected');
    expect(await database.rows('select v, w from item')).toEqual([{ v: 'Paid', w: 1 }]);
    await expect(database.exec("update item set v = 'Lost'")).rejects.toThrow('ck_item_v_members');
  });
});

onEachDatabase(
  (database) => {
    it.each([
      ['postgres.js 3', () => withPostgresJs({ client: postgres3(database.url, { onnotice: () => {} }) as any })],
      ['postgres.js 4', () => withPostgresJs({ client: postgres4(database.url, { onnotice: () => {} }) as any })],
      ['PGlite', () => withPglite({ client: new PGlite() })],
      ['node-postgres', () => openDrizzle(database)],
    ])('works through %s, also in a transaction', async (driver, open) => {
      const db: any = open();
      if (driver !== 'node-postgres') database.afterTest(() => db.$client.end?.() ?? db.$client.close());
      const { connectionOf } = toolsFor('postgres');
      await db.execute(sql`create table item (id integer primary key, v text)`);
      await db.execute(sql`insert into item values (1, '1.50|PHP')`);
      const converter = c.withLegacy(money, pipedMoney);
      expect(await rewriteColumn(connectionOf(db), { table: 'item', column: 'v', converter })).toEqual({
        rows: 1,
        changed: 1,
      });
      await db.transaction((tx: any) => convertColumn(connectionOf(tx), { ...toNames, from: money, to: pipedMoney }));
      await convertColumn(connectionOf(db), { ...toNames, from: pipedMoney, to: money });
      const result = await db.execute(sql`select v ->> 'amount' as amount from item`);
      expect([...(result.rows ?? result)]).toEqual([{ amount: '1.50' }]);
    });
  },
  ['postgres'],
);
