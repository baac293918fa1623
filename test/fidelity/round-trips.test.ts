import { eq, gte, inArray, ne } from 'drizzle-orm';
import { converted } from 'orm-converters/typeorm';
import { In, MoreThanOrEqual, Not } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { CATALOGUE, samplesOf } from '../support/catalogue.js';
import { onEachDatabase } from '../support/database.js';
import { itemTable, openDrizzle, relationalOptions, toolsFor } from '../support/drizzle.js';
import { GOLDEN, quoted } from '../support/golden.js';
import { openItems } from '../support/typeorm.js';

const valuesOf = (rows: any[]) => rows.map(({ value }) => value);

onEachDatabase((database) => {
  describe.each(Object.entries(CATALOGUE))('%s', (name, [converter, , postgresType, sqliteType]) => {
    const golden = GOLDEN[name]!;
    const goldenModels = golden.map(([model]) => model);
    const goldenStored = golden.map(([, text, literal = quoted(text)]) =>
      database.by({ postgres: text, sqlite: literal }),
    );

    async function open() {
      const typeorm = await openItems(database, {
        parentId: { type: 'integer', nullable: true },
        value: converted(converter, { nullable: true }),
      });
      const table = itemTable(database.dialect, { value: toolsFor(database.dialect).converted('value', converter) });
      return { ...typeorm, table, db: openDrizzle(database, relationalOptions(table)) };
    }

    it('is stored alike by both ORMs, and read back exactly by both', async () => {
      const { dataSource, items, table, db } = await open();
      const models = [...goldenModels, ...samplesOf(name)];
      await items.save(models.map((value, id) => ({ id, value })));
      const rows = models.map((value, id) => ({ id: 1000 + id, parentId: id, value }));
      const returned = await db.insert(table).values(rows).returning();

      const stored = await database.stored('item', 'value');
      expect(stored.slice(0, golden.length)).toEqual(goldenStored);
      expect(stored.slice(models.length)).toEqual(stored.slice(0, models.length));
      expect(await database.columnType('item', 'value')).toBe(
        database.by({ postgres: postgresType, sqlite: sqliteType }),
      );
      expect(await dataSource.pendingChanges()).toEqual([]);

      const loaded = await items.find({ order: { id: 'ASC' } });
      expect(valuesOf(returned)).toEqual(models);
      expect(valuesOf(loaded)).toEqual([...models, ...models]);
      expect(valuesOf(await db.select().from(table).orderBy(table.id))).toEqual([...models, ...models]);
      const family = await db.query.items.findMany({
        with: { parent: true, children: true },
        orderBy: (t: any) => t.id,
      });
      expect(valuesOf(family)).toEqual([...models, ...models]);
      expect(valuesOf(family.flatMap((row: any) => row.children))).toEqual(models);
      expect(valuesOf(family.flatMap((row: any) => row.parent ?? []))).toEqual(models);

      dataSource.statements.length = 0;
      await items.save(loaded);
      expect(dataSource.writes()).toEqual([]);
    });

    it('opens the golden stored values, and NULL', async () => {
      const { items, table, db } = await open();
      const literals = [...goldenStored.map((stored) => (database.isPostgres ? quoted(stored) : stored)), 'null'];
      await database.exec(
        `insert into item (id, value) values ${literals.map((literal, id) => `(${id}, ${literal})`)}`,
      );
      expect(valuesOf(await items.find({ order: { id: 'ASC' } }))).toEqual([
        ...goldenModels,
        name === 'nullAs' ? 0 : null,
      ]);
      expect(valuesOf(await db.select().from(table).orderBy(table.id))).toEqual([...goldenModels, null]);
    });

    it('is updated, and found by its filters', async () => {
      const { items, idsWhere, table, db } = await open();
      const [first, ...others] = samplesOf(name);
      const second = others.find((other) => !converter.equals(first, other));
      await items.insert([0, 1, 2].map((id) => ({ id, value: first })));
      await items.save({ id: 1, value: second });
      const updated = await db.update(table).set({ value: second }).where(eq(table.id, 2)).returning();
      expect(valuesOf(updated)).toEqual([second]);
      expect(valuesOf(await items.find({ order: { id: 'ASC' } }))).toEqual([first, second, second]);

      const outcome = async (find: () => Promise<unknown>) => find().catch((error) => error.code);
      const drizzleIds = async (condition: any) =>
        (await db.select().from(table).where(condition).orderBy(table.id)).map(({ id }: any) => id);

      for (const [where, condition, ids] of [
        [second, eq(table.value, second), [1, 2]],
        [Not(second), ne(table.value, second), [0]],
        [In([first]), inArray(table.value, [first]), [0]],
      ] as const) {
        expect(await outcome(() => idsWhere({ value: where }))).toEqual(ids);
        expect(await outcome(() => drizzleIds(condition))).toEqual(ids);
      }
      const range = await outcome(() => idsWhere({ value: MoreThanOrEqual(first) }));
      expect(await outcome(() => drizzleIds(gte(table.value, first)))).toEqual(range);
    });
  });
});

it('has golden values for every converter', () => {
  expect(Object.keys(GOLDEN)).toEqual(Object.keys(CATALOGUE));
});
