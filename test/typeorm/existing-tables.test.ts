import * as c from 'orm-converters';
import { converted, ConvertedColumn, transformer } from 'orm-converters/typeorm';
import * as typeorm from 'typeorm';
import { ChildEntity, Entity, EntitySchema, LessThanOrEqual, MoreThan, PrimaryColumn, TableInheritance } from 'typeorm';
import { expect, it } from 'vitest';
import { isOtherLine, onEachDatabase } from '../support/database.js';
import { BIG, cents, Email, email, Opaque, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

onEachDatabase((database) => {
  it('loads rows whose primary key is also a foreign key', async () => {
    const lines = new EntitySchema<any>({
      name: 'line',
      columns: { orderId: converted(cents, { primary: true }), position: { type: 'integer', primary: true } },
      relations: {
        order: { type: 'many-to-one', target: 'order', inverseSide: 'lines', joinColumn: { name: 'orderId' } },
      },
    });
    const relations = { lines: { type: 'one-to-many', target: 'line', inverseSide: 'order', cascade: true } };
    const { manager } = await openTypeorm(database, [
      entity('order', { id: converted(cents, { primary: true }) }, { relations }),
      lines,
    ]);
    const order = { id: 7, lines: [{ orderId: 7, position: 1 }] };
    await manager.save('order', structuredClone(order));
    await manager.save('order', structuredClone(order));
    expect(await manager.find('order', { relations: { lines: true }, relationLoadStrategy: 'query' })).toEqual([order]);
    expect(await database.column('select "orderId" from line')).toEqual([700]);
  });

  it('refuses a key that a save would not find again', async () => {
    const { items } = await openItems(database, { id: converted(c.uuid(), { primary: true, type: 'text' }) });
    await database.exec("insert into item values ('00112233-4455-6677-8899-AABBCCDDEEFF')");
    expect(await rejectionOf(() => items.find())).toMatchObject({ code: 'INVALID_FORMAT', column: 'id' });
  });

  it('refuses subclasses that share a column with different converters', async () => {
    @Entity('item')
    @TableInheritance({ column: { type: 'text', name: 'kind' } })
    class Base {
      @PrimaryColumn('integer') id!: number;
    }
    @ChildEntity()
    class Scaled extends Base {
      @ConvertedColumn(cents) amount!: number;
    }
    @ChildEntity()
    class Plain extends Base {
      @ConvertedColumn(c.int()) amount!: number;
    }
    const error = await rejectionOf(() => openTypeorm(database, [Base, Scaled, Plain]));
    expect(error).toMatchObject({ code: 'INVALID_DEFINITION', column: 'amount' });
  });

  it('takes the present moment as UTC in a column without a zone', async () => {
    const at = converted(c.timestamp(), {
      type: database.by({ postgres: 'timestamp', sqlite: 'text' }),
      default: () => 'CURRENT_TIMESTAMP',
    });
    const { items, dataSource } = await openItems(database, { at });
    expect(Math.abs((await items.save({ id: 1 })).at - Date.now())).toBeLessThan(600_000);
    expect(await dataSource.pendingChanges()).toEqual([]);
  });

  it('binds value objects and unknown members in raw queries, past a column that is too short', async () => {
    const short = c.valueObject(Email, c.text({ maxLength: 3 }), { encode: (e) => e.reveal(), decode: Email.parse });
    const state = c.enumAsString(Status, { unknown: 'preserve' });
    const columns = { contact: converted(email), code: converted(short, { nullable: true }), state: converted(state) };
    const { items, dataSource } = await openItems(database, columns);
    const values = [Email.parse('one@example.com'), state.decode('Lost')];
    await items.insert({ id: 1, contact: values[0], state: values[1] });
    const [first, second] = database.by({ postgres: ['$1', '$2'], sqlite: ['?', '?'] });
    expect(
      await dataSource.query(`select id from item where contact = ${first} and state = ${second}`, values),
    ).toEqual([{ id: 1 }]);
  });

  it('binds a value object that extends Date', async () => {
    class Deadline extends Date {}
    const deadline = c.valueObject(Deadline, c.dateAsEpoch({ unit: 's' }), {
      encode: (at) => at,
      decode: (at) => new Deadline(at),
    });
    const { items } = await openItems(database, { due: converted(deadline) });
    await items.insert({ id: 1, due: new Deadline(5000) });
    expect(
      await items
        .createQueryBuilder('i')
        .where('i.due = :due', { due: new Deadline(5000) })
        .getCount(),
    ).toBe(1);
  });

  it('converts for a query that starts at an entity without converters', async () => {
    const to = (target: string) => ({ relations: { next: { type: 'many-to-one', target } } });
    const entities = [
      entity('lone', {}),
      entity('a', {}, to('b')),
      entity('b', {}, to('item')),
      entity('item', { fee: converted(cents), big: converted(c.int64()) }),
    ];
    const { manager } = await openTypeorm(database, entities);
    await manager.insert('item', { id: 1, fee: 7, big: BIG });
    for (const name of ['b', 'a', 'lone'])
      await manager.insert(name, { id: 1, ...(name !== 'lone' && { next: { id: 1 } }) });
    expect(await manager.countBy('a', { next: { next: { fee: MoreThan(7) } } })).toBe(0);
    expect(await manager.countBy('a', { next: { next: { fee: 7 } } })).toBe(1);
    const joined = manager.createQueryBuilder('lone', 'l').innerJoinAndMapOne('l.item', 'item', 'i', 'i.id = l.id');
    expect(await joined.getMany()).toEqual([{ id: 1, item: { id: 1, fee: 7, big: BIG } }]);
  });

  it('saves a function as SQL', async () => {
    const { items } = await openItems(database, { status: converted(status) });
    await items.save({ id: 1, status: Status.Pending });
    await items.save({ id: 1, status: () => "'Paid'" });
    expect(await database.texts('item', 'status')).toEqual(['Paid']);
  });

  it('counts a relation by a converted key, or refuses to, where TypeORM can count', async () => {
    const opaque = c.valueObject(Opaque<bigint>, c.int64(), {
      encode: (id) => id.reveal(),
      decode: (id) => new Opaque(id),
    });
    const relations = {
      parent: { type: 'many-to-one', target: 'item', inverseSide: 'children' },
      children: { type: 'one-to-many', target: 'item', inverseSide: 'parent' },
    };
    const { manager } = await openTypeorm(database, [
      entity('item', { id: converted(opaque, { primary: true }) }, { relations }),
    ]);
    await manager.save('item', { id: new Opaque(BIG) });
    const builder: any = manager.createQueryBuilder('item', 'i');
    expect('RelationCount' in typeorm).toBe(isOtherLine);
    if (isOtherLine) {
      expect((await rejectionOf(() => builder.loadRelationCountAndMap('i.count', 'i.children').getMany())).code).toBe(
        'UNSUPPORTED',
      );
    }
  });
});

onEachDatabase(
  (database) => {
    it('finds the rows that TypeORM wrote into a datetime column', async () => {
      const { items, idsWhere } = await openItems(database, {
        at: { type: 'datetime', transformer: transformer(c.timestamp()) },
      });
      const at = new Date('2024-03-09T14:05:00Z');
      await database.exec("insert into item values (1, '2024-03-09 14:05:00.000')");
      await items.insert({ id: 2, at });
      expect(await idsWhere({ at })).toEqual([1, 2]);
      expect(await idsWhere({ at: LessThanOrEqual(at) })).toEqual([1, 2]);
      expect(await idsWhere({ at: MoreThan(at) })).toEqual([]);
    });

    it.each([
      ['["\\ud800"]', 'INVALID_CHARACTER'],
      ['[1e999]', 'PRECISION_LOSS'],
      ['[9007199254740993]', 'PRECISION_LOSS'],
      ['['.repeat(501) + ']'.repeat(501), 'TOO_DEEP'],
      ['[1,]', 'INVALID_FORMAT'],
      ['\ufeff[1]', [1]],
      ['[-0.0]', [0]],
    ])('checks stored JSON text %#', async (text, expected) => {
      const { items } = await openItems(database, { doc: converted(c.json()) });
      await database.exec(`insert into item values (1, '${text}')`);
      expect(
        await items.find().then(
          ([{ doc }]) => doc,
          ({ code }) => code,
        ),
      ).toEqual(expected);
    });

    it('reads the JSON text null as null, and takes a checked array', async () => {
      const columns = { doc: converted(c.object({})), states: converted(status, { array: true, check: true }) };
      const { items } = await openItems(database, columns);
      await database.exec(`insert into item values (1, 'null', '["Paid"]')`);
      expect(await items.find()).toEqual([{ id: 1, doc: null, states: [Status.Paid] }]);
    });
  },
  ['sqlite'],
);
