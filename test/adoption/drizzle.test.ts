import { eq } from 'drizzle-orm';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { openDrizzle, toolsFor } from '../support/drizzle.js';
import { createProject } from '../support/project.js';
import { CASES, nameOf, tableOf, withDefaults } from './drizzle-columns.js';

onEachDatabase((database) => {
  const { dialect } = database;
  const cases = CASES[dialect];
  const rowOf = (pick: (each: (typeof cases)[0]) => unknown) =>
    Object.fromEntries(cases.map((each, index) => [nameOf(each, index), pick(each)]));
  const [written, models] = [rowOf((each) => each[3]), rowOf((each) => each[4] ?? each[3])];

  /** Makes the table with plain columns, and expects no migration once they are converted. */
  async function adopt(hasDefaults: boolean) {
    const project = createProject({
      'columns.ts': readFileSync('test/adoption/drizzle-columns.ts', 'utf8'),
      'tsconfig.json': '{ "compilerOptions": { "target": "es2022" } }',
    });
    const generate = async (isConverted: boolean) => {
      const enums = database.isPostgres ? "export { tier } from './columns';" : '';
      const table = `export const items = tableOf('${dialect}', ${isConverted}, ${hasDefaults});`;
      project.write({ 'schema.ts': `import { tableOf } from './columns'; ${enums} ${table}` });
      const name = database.by({ postgres: 'postgresql', sqlite: 'sqlite' });
      return (await project.drizzleKit('generate', `--dialect=${name}`, '--schema=schema.ts', '--out=out')).output;
    };
    expect(await generate(false)).not.toMatch(/error/i);
    const output = await generate(true);
    const [creation, ...changes] = project.read('out', '.sql');
    expect.soft(changes).toEqual([]);
    expect.soft(output).toContain('No schema changes');
    await database.exec(creation!);
  }

  it('keeps the defaults of plain Drizzle, as a changed one would rebuild a SQLite table', async () => {
    await adopt(true);
    const [db, items] = [openDrizzle(database), tableOf(dialect, true, true)];
    await database.exec('insert into item (id) values (1)');
    await db.insert(items).values({ id: 2 });
    const given = withDefaults(dialect).map((each, index) => [nameOf(each, index), each[4] ?? each[3]]);
    await db.insert(items).values({ id: 3, ...Object.fromEntries(given) });
    const rows = await db.select().from(items);
    for (const [index, each] of withDefaults(dialect).entries()) {
      const [name, converter, model] = [nameOf(each, index), each[1], each[4] ?? each[3]];
      const [, leftOut, written] = await database.stored('item', name);
      expect.soft(leftOut, name).toBe(written);
      const expected = each[2].endsWith('[]') ? model : converter.decode(converter.encode(model));
      expect.soft([rows[0][name], rows[1][name]], name).toEqual([expected, expected]);
    }
  });

  it('adopts every column type of plain Drizzle', async () => {
    await adopt(false);
    const [plainItems, items] = [tableOf(dialect, false), tableOf(dialect, true)];
    const [plain, db] = [openDrizzle(database, { alone: true }), openDrizzle(database)];
    await plain.insert(plainItems).values({ id: 1, ...written });
    await database.exec('insert into item (id) values (3)');

    const [old] = await db.select().from(items).where(eq(items.id, 1));
    expect.soft(old).toMatchObject(models);
    expect.soft(toolsFor(dialect).track(items, old).changes()).toEqual({});

    await db.insert(items).values({ id: 2, ...models });
    const [first, second] = await plain.select().from(plainItems).orderBy(plainItems.id);
    const idsWhere = async (source: any, table: any, name: string, value: unknown) =>
      (await source.select({ id: table.id }).from(table).where(eq(table[name], value)).orderBy(table.id)).map(
        ({ id }: any) => id,
      );
    for (const [index, each] of cases.entries()) {
      const name = nameOf(each, index);
      expect.soft(second[name], name).toEqual(first[name]);
      const [before, after] = await database.stored('item', name);
      expect.soft(after, name).toBe(before);
      expect.soft(await idsWhere(db, items, name, models[name]).catch(String), name).toEqual([1, 2]);
      // Postgres has no equality for these.
      if (each[2] === 'json' || each[2] === 'point') continue;
      expect.soft(await idsWhere(plain, plainItems, name, written[name]).catch(String), name).toEqual([1, 2]);
    }
  });
});
