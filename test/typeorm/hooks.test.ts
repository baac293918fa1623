import * as c from 'orm-converters';
import { converted, withConverters } from 'orm-converters/typeorm';
import * as orm from 'typeorm';
import { describe, expect, it, vi } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { cents, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { dataSourceOptions, entity, openItems, openTypeorm } from '../support/typeorm.js';

const { DataSource, EntityManager, In, Not, SelectQueryBuilder } = orm;

/** The prototype that TypeORM itself gave an object. */
function ownPrototype(instance: object): any {
  let prototype = Object.getPrototypeOf(instance);
  const parent = () => Object.getPrototypeOf(prototype);
  while (parent().constructor.name === prototype.constructor.name) prototype = parent();
  return prototype;
}

const assign = (target: any, name: string) => void (target[name] = ownPrototype(target)[name]);
const redefine = (target: any, name: string) =>
  void Object.defineProperty(target, name, { value: ownPrototype(target)[name], configurable: true });

onEachDatabase((database) => {
  async function openShop() {
    const { dataSource, items } = await openItems(database, {
      status: converted(status),
      price: converted(cents, { default: 500 }),
      notes: converted(c.json(), { nullable: true }),
    });
    await items.insert([Status.Pending, Status.Paid].map((status, id) => ({ id, status, price: 1 })));
    await database.exec(`update item set notes = '[12345678901234567891]' where id = 0`);
    return { dataSource, items };
  }

  it('calls a spy that is put on a prototype afterwards', async () => {
    const { dataSource, items } = await openShop();
    const spies = [
      vi.spyOn(EntityManager.prototype, 'delete'),
      vi.spyOn(DataSource.prototype, 'createQueryBuilder'),
      vi.spyOn(DataSource.prototype, 'createEntityManager'),
      vi.spyOn(SelectQueryBuilder.prototype as any, 'buildWhere'),
      vi.spyOn(orm.InsertQueryBuilder.prototype, 'execute'),
      vi.spyOn(ownPrototype(dataSource.driver), 'createQueryRunner'),
      vi.spyOn(ownPrototype(dataSource.driver), 'escapeQueryWithParameters'),
      vi.spyOn(ownPrototype(dataSource.createQueryRunner()), 'query'),
    ];
    database.afterTest(() => vi.restoreAllMocks());
    await items.insert({ id: 2, status: Status.Paid });
    await items.delete({ status: Status.Pending });
    expect(await items.countBy({ status: Status.Paid })).toBe(2);
    expect(spies.map((spy) => spy.mock.calls.length > 0)).toEqual(spies.map(() => true));
  });

  it('keeps the patches that an object has before, and those that wrap ours after', async () => {
    const dataSource: any = new DataSource({
      ...dataSourceOptions(database),
      entities: [entity('item', { price: converted(cents) })],
      synchronize: true,
    });
    const calls: string[] = [];
    const patchAll = (when: string) => {
      const { driver, manager } = dataSource;
      for (const [target, name] of [
        [dataSource, 'createQueryBuilder'],
        [driver, 'prepareHydratedValue'],
        [manager, 'update'],
      ]) {
        const original = target[name].bind(target);
        target[name] = (...args: unknown[]) => (calls.push(`${name} ${when}`), original(...args));
      }
    };
    patchAll('before');
    withConverters(dataSource);
    patchAll('after');
    database.afterTest(() => dataSource.destroy());
    await dataSource.initialize();
    await dataSource.manager.insert('item', { id: 1, price: 1 });
    await dataSource.manager.update('item', { price: 1 }, { price: 2 });
    expect(await dataSource.manager.find('item')).toEqual([{ id: 1, price: 2 }]);
    expect(await database.texts('item', 'price')).toEqual(['200']);
    expect(new Set(calls).size).toBe(6);
  });

  describe('when a hook is lost', () => {
    const OPERATIONS: [string, (manager: orm.EntityManager) => Promise<unknown>, unknown, string[]?][] = [
      ['delete', async (m) => (await m.delete('item', { status: Not(Status.Paid) })).affected, 1, ['100']],
      ['count', (m) => m.countBy<any>('item', { price: In([1]) }), 2],
      ['find', async (m) => (await m.findOneByOrFail<any>('item', { id: 1 })).price, 1],
      ['update', async (m) => (await m.update<any>('item', 1, { price: 3 })).affected, 1, ['100', '300']],
      [
        'insert',
        async (m) => (await m.save<any, any>('item', { id: 2, status: Status.Paid })).price,
        500,
        ['100', '100', '50000'],
      ],
      ['save', async (m) => (await m.save<any, any>('item', { id: 1, price: 4 })).price, 4, ['100', '400']],
      // These have no right result.
      ['increment', (m) => m.increment<any>('item', { id: 1 }, 'price', 1), 'refused'],
      ['sum', (m) => m.sum<any>('item', 'price'), 'refused'],
      ['read a long number', (m) => m.findOneByOrFail<any>('item', { id: 0 }), 'refused'],
    ];
    const LOSSES: [string, (dataSource: any) => unknown, 'works' | RegExp][] = [
      ['createQueryBuilder is assigned', (ds) => assign(ds, 'createQueryBuilder'), 'works'],
      ['createEntityManager is assigned', (ds) => assign(ds, 'createEntityManager'), 'works'],
      ['createQueryRunner is assigned', (ds) => assign(ds.driver, 'createQueryRunner'), 'works'],
      ['createGeneratedMap is assigned', (ds) => assign(ds.driver, 'createGeneratedMap'), 'works'],
      ['escapeQueryWithParameters is assigned', (ds) => assign(ds.driver, 'escapeQueryWithParameters'), 'works'],
      ['the prototype is reset', (ds) => void Object.setPrototypeOf(ds, DataSource.prototype), 'works'],
      ['createQueryBuilder is redefined', (ds) => redefine(ds, 'createQueryBuilder'), /createQueryBuilder/],
      [
        'preparePersistentValue is assigned',
        (ds) => assign(ds.driver, 'preparePersistentValue'),
        /preparePersistentValue/,
      ],
      ['prepareHydratedValue is assigned', (ds) => assign(ds.driver, 'prepareHydratedValue'), /prepareHydratedValue/],
      ['the manager is made with new', (ds) => void (ds.manager = new EntityManager(ds)), /EntityManager/],
    ];

    it.each(LOSSES)('is right or names the cause if %s', async (_, lose, expected) => {
      const { dataSource } = await openShop();
      const rows = await database.rows('select id, status, price, cast(notes as text) as notes from item');
      lose(dataSource);
      const causes = [];
      for (const [name, run, result, stored = ['100', '100']] of OPERATIONS) {
        // Some versions throw before they return a promise.
        const outcome = await (async () => run(dataSource.manager))().catch((error) => error);
        if (outcome?.code === 'SETUP_REQUIRED') causes.push(outcome.message);
        else expect(outcome instanceof c.ConversionError ? 'refused' : outcome, name).toEqual(result);
        expect(await database.texts('item', 'price'), name).toEqual(outcome instanceof Error ? ['100', '100'] : stored);
        const values = rows.map(
          (row) => `(${row.id}, '${row.status}', ${row.price}, ${row.notes && `'${row.notes}'`})`,
        );
        await database.exec(`delete from item; insert into item (id, status, price, notes) values ${values}`);
      }
      if (expected === 'works') expect(causes).toEqual([]);
      else expect(causes).toEqual([causes[0], ...causes.slice(1)].map(() => expect.stringMatching(expected)));
    });

    it('refuses an object condition in a builder that was made with new', async () => {
      const { dataSource } = await openShop();
      const builder = () => new SelectQueryBuilder<any>(dataSource).select('i').from('item', 'i');
      for (const filter of [
        () => builder().where({ status: Status.Paid }).getMany(),
        () =>
          builder()
            .setFindOptions({ where: { price: In([1]) } })
            .getMany(),
        () =>
          builder()
            .delete()
            .where({ status: Not(Status.Paid) })
            .execute(),
      ]) {
        expect((await rejectionOf(filter)).message).toMatch(/^item\.(status|price): .*made with new/);
      }
      expect(await builder().where({ id: 1 }).getMany()).toMatchObject([{ status: Status.Paid, price: 1 }]);
      expect(await database.texts('item', 'id')).toEqual(['0', '1']);
    });

    it('never rounds a number in a document through a runner without our query', async () => {
      const { dataSource } = await openShop();
      const runner = dataSource.createQueryRunner();
      database.afterTest(() => runner.release());
      assign(runner, 'query');
      const { code } = await rejectionOf(() => runner.manager.findBy<any>('item', { id: 0 }));
      expect(code).toBe(database.by({ postgres: 'SETUP_REQUIRED', sqlite: 'PRECISION_LOSS' }));
    });
  });

  describe('with keys that are shared', () => {
    const link = (target: string, joins: Record<string, string>, options = {}) => ({
      type: 'many-to-one',
      target,
      joinColumn: Object.entries(joins).map(([name, referencedColumnName]) => ({ name, referencedColumnName })),
      ...options,
    });

    it.each([
      ['plain', { type: 'integer' }, '7'],
      ['converted', converted(cents), '700'],
    ])('a relation into its own tenant works with %s keys', async (_, key, stored) => {
      const node = entity(
        'node',
        { tenantId: { ...key, primary: true }, id: { ...key, primary: true }, parentId: { ...key, nullable: true } },
        { relations: { parent: link('node', { tenantId: 'tenantId', parentId: 'id' }) } },
      );
      const dataSource = await openTypeorm(database, [node]);
      const nodes = dataSource.getRepository(node);
      await nodes.save({ tenantId: 7, id: 1 });
      await nodes.save({ tenantId: 7, id: 2, parentId: 1 });
      const child = await nodes.findOne({ where: { tenantId: 7, id: 2 }, relations: { parent: true } });
      expect(child.parent).toEqual({ tenantId: 7, id: 1, parentId: null });
      expect(
        await nodes
          .createQueryBuilder()
          .whereInIds([{ tenantId: 7 }])
          .getCount(),
      ).toBe(2);
      expect(await database.texts('node', 'tenantId')).toEqual([stored, stored]);
      expect(await dataSource.pendingChanges()).toEqual([]);
    });

    it('a tenant id takes the converter of the tenant table, whichever relation comes first', async () => {
      const tenant = entity('tenant', { id: converted(cents, { primary: true }) });
      const links = Object.entries({
        parent: link('node', { tenantId: 'tenantId', parentId: 'id' }),
        tenant: link('tenant', { tenantId: 'id' }),
      });
      for (const relations of [links, [...links].reverse()]) {
        const columns = { tenantId: { type: 'integer', primary: true }, parentId: { type: 'integer', nullable: true } };
        const node = entity('node', columns, { relations: Object.fromEntries(relations) });
        const { manager } = await openTypeorm(database, [tenant, node], { dropSchema: true });
        await manager.insert(tenant, { id: 7 });
        await manager.insert(node, { tenantId: 7, id: 1 });
        expect(await database.texts('node', 'tenantId')).toEqual(['700']);
      }
    });

    it.each([converted(c.int(), { primary: true }), { type: 'integer', primary: true }])(
      'one join column whose targets are stored differently is refused',
      async (id) => {
        const relations = { a: link('a', { ref: 'id' }), b: link('b', { ref: 'id' }) };
        const entities = [entity('a', { id: converted(cents, { primary: true }) }), entity('b', { id })];
        const error = await rejectionOf(() => openTypeorm(database, [...entities, entity('item', {}, { relations })]));
        expect(error.message).toMatch(/^item\.ref: .*different converters/);
      },
    );

    it('a row with a lazy relation and a version saves', async () => {
      class Post {}
      const post = entity(
        'Post',
        {
          id: converted(cents, { primary: true }),
          n: { type: 'integer' },
          version: { type: 'integer', version: true },
        },
        { target: Post, tableName: 'post', relations: { source: link('Post', { sourceId: 'id' }, { lazy: true }) } },
      );
      const posts = (await openTypeorm(database, [post])).getRepository(post);
      await posts.insert({ id: 1, n: 1 });
      await posts.save(Object.assign(await posts.findOneBy({ id: 1 }), { n: 2 }));
      expect(await database.rows('select id, n, version from post')).toEqual([{ id: 100, n: 2, version: 2 }]);
    });
  });
});
