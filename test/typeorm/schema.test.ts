import * as c from 'orm-converters';
import { converted, transformer } from 'orm-converters/typeorm';
import { ArrayContainedBy, ArrayContains, ArrayOverlap } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { onEachDatabase } from '../support/database.js';
import { price, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { GOLDEN } from '../support/golden.js';
import { openItems } from '../support/typeorm.js';

const mapValues = (source: object, map: (value: any) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value)]));

const AWKWARD = [
  "it's",
  'a::text b',
  'CURRENT_TIMESTAMP',
  'x id y :id',
  'a),b',
  'two\nlines',
  '\\',
  'NULL',
  '{a,"b"}',
  '-5',
];

onEachDatabase((database) => {
  it('stores every golden value as a default, with no second migration', async () => {
    const cases = [
      ...Object.entries(GOLDEN).flatMap(([name, rows]) =>
        rows.map(([model], index) => [name + index, CATALOGUE[name]![0], model]),
      ),
      ...AWKWARD.flatMap((text, index) => [
        [`awkward${index}`, c.text(), text],
        [`inJson${index}`, c.json(), { [text]: [text, 1e21] }],
      ]),
    ] as [string, c.Converter<any>, unknown][];
    const columns = Object.fromEntries(
      cases.map(([name, converter, model]) => [name, converted(converter, { default: model })]),
    );
    const models = Object.fromEntries(cases.map(([name, , model]) => [name, model]));
    const { dataSource, items } = await openItems(database, columns);
    expect(await dataSource.pendingChanges()).toEqual([]);
    await database.exec('insert into item (id) values (1)');
    await items.insert({ id: 2 });
    expect(await items.find({ order: { id: 'ASC' } })).toEqual([
      { id: 1, ...models },
      { id: 2, ...models },
    ]);
  });

  it('notices a changed default, and refuses a bad one at start-up', async () => {
    await openItems(database, { value: converted(price, { default: '1.5' }) });
    const { dataSource } = await openItems(
      database,
      { value: converted(price, { default: '2.5' }) },
      { synchronize: false },
    );
    expect((await dataSource.pendingChanges()).join()).toContain('2.50');
    const error = await rejectionOf(() => openItems(database, { value: converted(price, { default: '1.234' }) }));
    expect(error).toMatchObject({ code: 'PRECISION_LOSS', column: 'value' });
  });

  describe.each([{ check: true }, { type: 'enum' }] as const)('with %o', (options) => {
    it('allows the members and their aliases, and nothing else', async () => {
      const state = c.enumAsString(Status, { aliases: { Paid: ['Settled'] } });
      const { dataSource, items, idsWhere } = await openItems(database, {
        state: converted(state, { ...options, default: Status.Pending }),
      });
      await items.insert([{ id: 1 }, { id: 2, state: Status.Paid }]);
      await database.exec("insert into item values (3, 'Settled')");
      await expect(database.exec("insert into item values (4, 'Lost')")).rejects.toThrow(/check constraint|enum/i);
      expect(await database.texts('item', 'state')).toEqual(['Pending', 'Paid', 'Settled']);
      expect([await idsWhere({ state: Status.Paid }), await dataSource.pendingChanges()]).toEqual([[2, 3], []]);
    });

    it('survives awkward members and a later change', async () => {
      const open = (members: string[], more = {}) =>
        openItems(database, { value: converted(c.enumAsString(members), options), ...more });
      const first = await open(AWKWARD);
      await first.items.insert(AWKWARD.map((value, id) => ({ id, value })));
      expect(await first.dataSource.pendingChanges()).toEqual([]);
      const second = await open([...AWKWARD, 'new'], { added: { type: 'integer', nullable: true } });
      await second.items.insert({ id: 99, value: 'new' });
      expect([await database.texts('item', 'value'), await second.dataSource.pendingChanges()]).toEqual([
        [...AWKWARD, 'new'],
        [],
      ]);
    });
  });

  it('checks numbers and booleans, and refuses a check without members', async () => {
    await openItems(database, {
      n: converted(c.enumAsInt(Status), { check: true }),
      flag: converted(c.boolAsInt(), { check: true }),
    });
    for (const values of ['3, 0', '0, 2'])
      await expect(database.exec(`insert into item values (1, ${values})`)).rejects.toThrow(/check/i);
    expect((await rejectionOf(() => openItems(database, { n: converted(c.int(), { check: true }) }))).code).toBe(
      'INVALID_DEFINITION',
    );
  });

  it('stores arrays of every kind, with nulls', async () => {
    const lists: any = {
      ...mapValues(GOLDEN, (rows) => [...rows.map(([model]: any) => model), null]),
      text: [...AWKWARD, '', null],
    };
    lists.nullAs = [0];
    const columns = mapValues(CATALOGUE, ([converter]) => converted(converter, { array: true }));
    const { dataSource, items } = await openItems(database, {
      ...columns,
      native: converted(status, { type: 'enum', array: true, default: [Status.Paid] }),
      checked: converted(status, { array: true, check: database.isPostgres, default: [] }),
    });
    const rows = [
      { id: 1, ...lists, native: [Status.Pending, null], checked: [null, Status.Paid] },
      { id: 2, ...mapValues(lists, () => []), native: [], checked: [] },
    ];
    await items.save(rows);
    const loaded = await items.find({ order: { id: 'ASC' } });
    expect(loaded).toEqual(rows);
    expect(await database.texts('item', 'native')).toEqual(
      database.by({ postgres: ['{Pending,NULL}', '{}'], sqlite: ['["Pending",null]', '[]'] }),
    );
    dataSource.statements.length = 0;
    loaded[1].timestamp.push(new Date(0));
    await items.save(loaded);
    expect([dataSource.writes(), await dataSource.pendingChanges()]).toEqual([
      [expect.stringMatching(/SET "timestamp" = \S+ WHERE/)],
      [],
    ]);
  });

  it.each<[string, c.Converter<any>, unknown, string]>([
    ['varchar', c.decimal({ precision: 30, scale: 2 }), '1.50', '1.50'],
    ['text', c.json(), '123', '"123"'],
    ['simple-json', c.object({ n: c.int64() }), { n: 1n }, '{"n":"1"}'],
    ['text', c.int(), 5, '5'],
    ['json', c.json(), [1], '[1]'],
    ['smallint', c.enumAsInt(Status), Status.Paid, '1'],
  ])('keeps the declared type %s of a transformer', async (type, converter, value, stored) => {
    const { dataSource, items } = await openItems(database, { value: { type, transformer: transformer(converter) } });
    await items.save({ id: 1, value });
    expect([await database.texts('item', 'value'), await items.find()]).toEqual([[stored], [{ id: 1, value }]]);
    expect(await dataSource.pendingChanges()).toEqual([]);
  });

  it('refuses a declared type, or a value, that the database would change', async () => {
    const narrow = database.by<[c.Converter<any>, any, unknown][]>({
      postgres: [
        [price, { type: 'numeric', precision: 12, scale: 1 }, '0.25'],
        [c.float(), { type: 'real' }, 0.1 + 0.2],
        [c.timestamp(), { type: 'date' }, new Date(1)],
      ],
      sqlite: [
        [c.decimal({ precision: 20, scale: 2 }), { type: 'decimal' }, '123456789012345678.91'],
        [c.int64(), { type: 'real' }, 2n ** 53n + 1n],
      ],
    });
    for (const [converter, options, value] of narrow) {
      const { items } = await openItems(database, { value: converted(converter, options) });
      expect(await rejectionOf(() => items.insert({ id: 1, value }))).toMatchObject({
        code: 'PRECISION_LOSS',
        column: 'value',
      });
      await database.exec('drop table item');
    }
    if (database.isPostgres) {
      const opening = () => openItems(database, { value: converted(c.bytes(), { type: 'integer' }) });
      expect(await rejectionOf(opening)).toMatchObject({ code: 'INVALID_DEFINITION', column: 'value' });
    }
    const { items } = await openItems(database, {
      short: converted(c.text(), { length: 2, nullable: true }),
      odd: database.by({
        postgres: converted(c.timestamp(), { precision: 0, nullable: true }),
        sqlite: converted(c.text(), { type: 'numeric', nullable: true }),
      }),
    });
    expect((await rejectionOf(() => items.insert({ id: 1, short: 'ab ' }))).code).toBe('TOO_LONG');
    const odd = database.by<unknown>({ postgres: new Date(1), sqlite: '007' });
    expect((await rejectionOf(() => items.insert({ id: 1, odd }))).code).toBe('PRECISION_LOSS');
  });
});

onEachDatabase(
  (database) => {
    it('converts the operands of array filters', async () => {
      const { items, idsWhere } = await openItems(database, {
        states: converted(status, { type: 'enum', array: true }),
      });
      await items.insert([
        { id: 1, states: [Status.Pending] },
        { id: 2, states: [Status.Pending, Status.Paid] },
      ]);
      expect(await idsWhere({ states: ArrayContains([Status.Paid]) })).toEqual([2]);
      expect(await idsWhere({ states: ArrayContainedBy([Status.Pending]) })).toEqual([1]);
      expect(await idsWhere({ states: ArrayOverlap([Status.Paid, Status.InTransit]) })).toEqual([2]);
      expect(await idsWhere({ states: [Status.Pending] })).toEqual([1]);
    });

    it('reads char(n) without its padding', async () => {
      const { items } = await openItems(database, { code: converted(c.text(), { type: 'char', length: 4 }) });
      await items.insert({ id: 1, code: 'ab' });
      expect(await items.find()).toEqual([{ id: 1, code: 'ab' }]);
      expect((await rejectionOf(() => items.insert({ id: 2, code: 'a ' }))).code).toBe('PRECISION_LOSS');
    });
  },
  ['postgres'],
);
