import * as c from 'orm-converters';
import { auditDatabase, rewriteDatabase } from 'orm-converters/migrate';
import { converted, withConverters } from 'orm-converters/typeorm';
import { DataSource, MoreThan } from 'typeorm';
import { afterEach, describe, expect, it } from 'vitest';
import { CATALOGUE, samplesOf } from '../../../support/catalogue.js';
import { isOtherLine } from '../../../support/database.js';
import { BIG, cents, Status, status } from '../../../support/domain.js';
import { GOLDEN } from '../../../support/golden.js';
import { entity } from '../../../support/typeorm.js';

// TypeORM 1 has dropped the type sqlite.
describe.each(isOtherLine ? ['sqljs', 'sqlite'] : ['sqljs'])('the type %s', (type) => {
  const opened: DataSource[] = [];
  afterEach(() => Promise.all(opened.splice(0).map((dataSource) => dataSource.destroy())));

  function open(entities: unknown[], options: object = { type }) {
    const memory = (options as any).type === 'sqljs' ? {} : { database: ':memory:' };
    opened.push(new DataSource({ ...memory, entities, synchronize: true, ...options } as any));
    return withConverters(opened.at(-1)!).initialize();
  }

  it.each(Object.keys(CATALOGUE))('stores %s as better-sqlite3 does, reads it and finds it', async (name) => {
    const [converter] = CATALOGUE[name]!;
    const models = [...(GOLDEN[name] ?? []).map(([model]) => model), ...samplesOf(name, 10)];
    const rows = models.map((value, id) => ({ id, value }));
    const item = entity('item', { value: converted(converter, { nullable: true }) });
    const [reference, dataSource] = [await open([item], { type: 'better-sqlite3' }), await open([item])];
    for (const { manager } of [reference, dataSource]) await manager.insert(item, rows);

    const stored =
      "select typeof(value) as type, hex(iif(typeof(value) = 'real', '', value)) as bytes from item order by id";
    expect(await dataSource.query(stored)).toEqual(await reference.query(stored));
    const read = ({ manager }: DataSource, where = {}) => manager.find(item, { where, order: { id: 'ASC' } });
    for (const [index, row] of (await read(dataSource)).entries())
      expect(converter.equals(row.value, models[index])).toBe(true);
    const ids = async (source: DataSource, value: unknown) => (await read(source, { value })).map(({ id }) => id);
    for (const value of converter.queryable === 'none' ? [] : models.filter((model) => model !== null))
      expect(await ids(dataSource, value)).toEqual(await ids(reference, value));
  });

  it('keeps text with a NUL or a byte-order mark, large keys, generated values and string conditions', async () => {
    const item = entity(
      'item',
      {
        id: converted(c.int64(), { primary: true, generated: true }),
        text: converted(c.text()),
        status: converted(status, { default: Status.Paid }),
        price: converted(cents, { default: 500 }),
      },
      { relations: { next: { type: 'many-to-one', target: 'item' } } },
    );
    const items = (await open([item])).getRepository(item);
    expect(await items.save({ text: '\ufeffa\0b' })).toEqual({
      id: 1n,
      text: '\ufeffa\0b',
      status: Status.Paid,
      price: 500,
    });
    await items
      .createQueryBuilder()
      .insert()
      .values([BIG, BIG + 1n].map((id) => ({ id, text: '', next: { id: 1n } })))
      .updateEntity(false)
      .execute();
    const page = await items.find({
      where: { id: MoreThan(1n) },
      relations: { next: true },
      order: { id: 'DESC' },
      take: 2,
    });
    expect(page.map(({ id, next }) => [id, next.text])).toEqual([BIG + 1n, BIG].map((id) => [id, '\ufeffa\0b']));
    expect(
      await items
        .createQueryBuilder('i')
        .where('i.status = :s AND i.id >= :id', { s: Status.Paid, id: BIG + 1n })
        .getCount(),
    ).toBe(1);
    const next = await items.save({ text: '' }).then(
      ({ id }) => id,
      (error) => error.code,
    );
    expect([BIG + 2n, 'SETUP_REQUIRED']).toContain(next);
  });

  it('changes an enum of numbers to names', async () => {
    const dataSource = await open([entity('item', { status: converted(status) })], { type, synchronize: false });
    await dataSource.query('CREATE TABLE "item" ("id" integer PRIMARY KEY NOT NULL, "status" integer NOT NULL)');
    await dataSource.query('insert into item values (1, 1)');
    await dataSource.synchronize();
    expect(await dataSource.query('select status from item')).toEqual([{ status: 'Paid' }]);
  });

  it.runIf(type === 'sqljs')('still saves by itself', async () => {
    let saves = 0;
    const item = entity('item', { status: converted(status) });
    const { manager } = await open([item], { type, autoSave: true, autoSaveCallback: () => saves++ });
    const before = saves;
    await manager.insert(item, { id: 1, status: Status.Paid });
    expect(saves).toBeGreaterThan(before);

    await manager.query("update item set status = '1'");
    const beforeHelpers = saves;
    await auditDatabase(manager.connection);
    expect(saves).toBe(beforeHelpers);
    await rewriteDatabase(manager.connection);
    expect(saves).toBeGreaterThan(beforeHelpers);
  });
});
