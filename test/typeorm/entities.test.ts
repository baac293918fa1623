import 'reflect-metadata';
import * as c from 'orm-converters';
import { converted, ConvertedColumn, transformer, withConverters } from 'orm-converters/typeorm';
import pg from 'pg';
import { Temporal } from 'temporal-polyfill';
import { ChildEntity, Column, DataSource, Entity, In, MoreThan, PrimaryColumn, TableInheritance } from 'typeorm';
import { ViewColumn, ViewEntity } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase, useDatabase } from '../support/database.js';
import { BIG, bytesOf, cents, Email, email, money, Money, php, price, Status, status } from '../support/domain.js';
import { failureOf, rejectionOf } from '../support/failure.js';
import { dataSourceOptions, entity, openItems, openTypeorm } from '../support/typeorm.js';

@Entity('orders')
class Order {
  @PrimaryColumn('integer') id!: number;
  @ConvertedColumn(status, { default: Status.Pending, check: true }) status!: Status;
  @ConvertedColumn(money) total!: Money;
}

const address = Email.parse('a@example.com');

onEachDatabase((database) => {
  describe('conventions', () => {
    const conventions = [
      email,
      (column: any) => column.enum && c.enumAsString(column.enum),
      ({ property }: any) =>
        property.endsWith('Country') ? c.normalized(c.text(), (code) => code.trim().toUpperCase()) : undefined,
      ({ type }: any) => (type === Email ? expect.unreachable() : undefined),
    ];
    const row = {
      id: 1,
      contact: address,
      marked: address,
      state: Status.Paid,
      shipCountry: ' ph ',
      billCountry: ' us',
      note: ' x',
    };
    const stored = {
      id: 1,
      contact: 'a@example.com',
      marked: 'a@example.com',
      state: 'Paid',
      shipCountry: 'PH',
      billCountry: ' us',
      note: ' x',
    };

    it('claim decorated columns by class, with and without decorator metadata, and by function', async () => {
      @Entity('item')
      class Item {
        @PrimaryColumn('integer') id!: number;
        // The second decorator is what the compiler emits under emitDecoratorMetadata.
        @Column() @Reflect.metadata('design:type', Email) contact!: Email;
        @Column({ type: Email as never }) marked!: Email;
        @Column({ type: 'int', enum: Status }) state!: Status;
        @Column('varchar', { length: 2 }) shipCountry!: string;
        @ConvertedColumn(c.text()) billCountry!: string;
        @Column('text') note!: string;
      }
      const dataSource = await openTypeorm(database, [Item], { conventions });
      await dataSource.manager.save(Item, { ...row });
      expect(await database.rows('select * from item')).toEqual([stored]);
      expect(await dataSource.manager.findBy(Item, { shipCountry: 'ph', contact: address })).toMatchObject([
        { state: Status.Paid },
      ]);
      expect(await database.columnType('item', 'state')).toBe('text');
      expect(await database.columnType('item', 'shipCountry')).toMatch(/\(2\)$/);
      expect(await dataSource.pendingChanges()).toEqual([]);
    });

    it('claim the columns of an EntitySchema', async () => {
      const columns = {
        ...{
          contact: { type: Email },
          marked: { type: Email },
          state: { type: 'simple-enum', enum: Status, default: Status.Pending },
        },
        ...{ shipCountry: { type: String }, billCountry: converted(c.text()), note: { type: 'text' } },
      };
      const { items } = await openItems(database, columns, { conventions });
      await items.save({ ...row });
      expect(await database.rows('select * from item')).toEqual([stored]);
    });

    it('must know their class', () => {
      const dataSource = new DataSource(dataSourceOptions(database));
      expect(failureOf(() => withConverters(dataSource, { conventions: [status] })).code).toBe('INVALID_DEFINITION');
    });
  });

  it('converts in embeddeds, single-table inheritance and views', async () => {
    class Terms {
      @ConvertedColumn(cents, { default: 1 }) fee!: number;
      @ConvertedColumn(c.json()) extra!: c.Json;
    }
    @Entity('account')
    @TableInheritance({ column: { type: 'text', name: 'kind' } })
    class Account {
      @ConvertedColumn(c.int64(), { primary: true }) id!: bigint;
      @Column(() => Terms) terms!: Terms;
    }
    @ChildEntity()
    class Card extends Account {
      @ConvertedColumn(status, { check: true }) state!: Status;
    }
    @ViewEntity('fees', { expression: 'select id, "termsFee" as fee from account' })
    class Fee {
      @ViewColumn({ transformer: transformer(c.int64()) }) id!: bigint;
      @ViewColumn({ transformer: transformer(cents) }) fee!: number;
    }
    const dataSource = await openTypeorm(database, [Account, Card, Fee]);
    const { manager } = dataSource;
    const card = await manager.save(manager.create(Card, { id: BIG, state: Status.Paid, terms: { extra: {} } }));
    expect(card.terms.fee).toBe(1);
    await manager.save(Object.assign(card, { terms: { fee: 7, extra: { a: null } } }));
    await manager.update(Account, { terms: { fee: MoreThan(6) } }, { terms: { fee: 8 } });
    expect([await database.texts('account', 'termsFee'), await database.texts('account', 'state')]).toEqual([
      ['800'],
      ['Paid'],
    ]);
    expect(await manager.findBy(Account, { terms: { fee: In([8]) } })).toEqual([
      { id: BIG, state: Status.Paid, terms: { fee: 8, extra: { a: null } } },
    ]);
    expect(await manager.findBy(Fee, { fee: 8 })).toEqual([{ id: BIG, fee: 8 }]);
    await expect(database.exec("update account set state = 'x'")).rejects.toThrow(/check/i);
    expect(await dataSource.pendingChanges()).toEqual([]);
  });

  it('reads the same from the query cache', async () => {
    const row = {
      id: 1,
      data: bytesOf(0, 255),
      at: new Temporal.Instant(1000n),
      day: '2024-03-09',
      big: BIG,
      doc: { type: 'Buffer', data: [1] },
    };
    const columns = {
      data: c.bytes(),
      at: c.temporal(Temporal.Instant),
      day: c.dateOnly(),
      big: c.int64(),
      doc: c.json(),
    };
    const { items } = await openItems(
      database,
      Object.fromEntries(Object.entries(columns).map(([key, each]) => [key, converted<any>(each)])),
      { cache: true },
    );
    await items.insert({ ...row });
    const find = () => items.find({ where: { big: BIG }, cache: 600_000 });
    expect(await find()).toEqual([row]);
    await database.exec('delete from item');
    expect(await find()).toEqual([row]);
  });

  it('works in a transaction, which a bad value rolls back, and after a restart', async () => {
    const dataSource = await openTypeorm(database, [Order]);
    const failing = dataSource.transaction(async (manager) => {
      await manager.save(Order, { id: 1, total: php('1.00') });
      expect(await manager.delete(Order, { status: Status.Paid })).toMatchObject({ affected: 0 });
      await manager.save(Order, { id: 2, total: php('1.001') });
    });
    expect(await rejectionOf(() => failing)).toMatchObject({ table: 'orders', column: 'total', path: 'amount' });
    await dataSource.destroy();
    await dataSource.initialize();
    await dataSource.manager.save(Order, { id: 3, total: php('3.00') });
    expect(await dataSource.manager.findBy(Order, { status: Status.Pending })).toEqual([
      { id: 3, status: Status.Pending, total: php('3.00') },
    ]);
  });

  it('leaves entities and columns without converters as they are, SQL included', async () => {
    const plain = () => ({
      at: { type: database.by({ postgres: 'timestamptz', sqlite: 'datetime' }), default: () => 'CURRENT_TIMESTAMP' },
      ...{ day: { type: 'date' }, big: { type: 'bigint' }, doc: { type: 'simple-json' } },
      doubled: {
        type: 'integer',
        transformer: { to: (n: any) => (typeof n === 'number' ? n * 2 : n), from: (n: number) => n / 2 },
      },
    });
    const run = async (options: object, more = {}) => {
      const relations = { parent: { type: 'many-to-one', target: 'item' } };
      const dataSource = await openTypeorm(database, [entity('item', { ...plain(), ...more }, { relations })], {
        dropSchema: true,
        ...options,
      });
      const items = dataSource.getRepository<any>('item');
      const row = { id: 1, at: new Date(0), day: '2024-03-09', big: `${BIG}`, doc: { a: 1 }, doubled: 4 };
      await items.save([row, { ...row, id: 2, parent: { id: 1 } }]);
      await items.increment({ id: In([1]) }, 'doubled', 2);
      const raw = await items.createQueryBuilder('i').orderBy('i.id').getRawMany();
      const results = [
        await items.find({ relations: { parent: true }, take: 2 }),
        raw,
        await items.sum('doubled'),
        await items.delete(2),
      ];
      return { results, statements: dataSource.statements };
    };
    const alone = await run({ alone: true });
    expect(await run({})).toEqual(alone);
    const beside = await run({}, { exact: converted(c.int64(), { default: BIG }) });
    expect(beside.results.slice(0, 3)).toMatchObject(alone.results.slice(0, 3));
  });

  it('fails at start-up without withConverters, or when it comes too late', async () => {
    await expect(openTypeorm(database, [Order], { alone: true })).rejects.toThrow(/Order\.status/);
    await expect(openTypeorm(database, [Order], { alone: true })).rejects.toThrow(/withConverters/);
    const started = await openTypeorm(database, [], { alone: true });
    expect(failureOf(() => withConverters(started)).code).toBe('SETUP_REQUIRED');
  });

  it('never runs half set up', async () => {
    const dataSource = new DataSource({ ...dataSourceOptions(database), entities: [Order] });
    Object.assign(dataSource.driver, { createGeneratedMap: undefined });
    expect(failureOf(() => withConverters(dataSource)).message).toContain('createGeneratedMap');
    await expect(dataSource.initialize()).rejects.toThrow(/withConverters/);
    expect(failureOf(() => withConverters({ options: { type: 'mysql' } } as never)).code).toBe('UNSUPPORTED');
  });
});

describe('with both databases', () => {
  const [sqlite, postgres] = [useDatabase('sqlite'), useDatabase('postgres')];

  it('one entity class serves both at once', async () => {
    const dataSources = [await openTypeorm(sqlite, [Order]), await openTypeorm(postgres, [Order])];
    for (const { manager } of dataSources) await manager.save(Order, { id: 1, total: php('1.50') });
    for (const { manager } of dataSources)
      expect((await manager.findOneByOrFail(Order, { id: 1 })).total).toEqual(php('1.50'));
    expect([await sqlite.columnType('orders', 'total'), await postgres.columnType('orders', 'total')]).toEqual([
      'text',
      'jsonb',
    ]);
  });

  it("is exact beside the driver's lossy settings, which plain columns keep", async () => {
    const columns = {
      big: converted(c.int64()),
      small: converted(c.enumAsInt(Status)),
      price: converted(price),
      plain: { type: 'bigint' },
    };
    const row = { id: 1, big: BIG, small: Status.Paid, price: '1.50' };
    const types = {
      getTypeParser: (oid: number) => (oid === 20 || oid === 1700 ? parseFloat : pg.types.getTypeParser(oid)),
    };
    const onPostgres = await openItems(postgres, columns, { extra: { types } });
    await onPostgres.items.insert({ ...row, plain: 5 });
    expect(await onPostgres.items.find()).toEqual([{ ...row, plain: 5 }]);
    const onSqlite = await openItems(sqlite, columns);
    await onSqlite.items.insert({ ...row, plain: 5 });
    const again = await openItems(sqlite, columns, {
      synchronize: false,
      prepareDatabase: (db: any) => db.defaultSafeIntegers(),
    });
    expect(await again.items.find()).toEqual([{ ...row, id: 1n, plain: 5n }]);
  });
});
