import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { convertColumn } from 'orm-converters/migrate';
import { connectionOf, converted } from 'orm-converters/typeorm';
import * as typeorm from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, cents, Email, email, money, Status, status } from '../support/domain.js';
import { oldRing } from '../support/keys.js';
import { entity, openTypeorm } from '../support/typeorm.js';

const { Pending, Paid, InTransit } = Status;
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const REFUSED = Symbol('refused');
enum Tier {
  Low = 'low',
  Top = 'top',
}

onEachDatabase((database) => {
  const enumType = database.by({ postgres: 'enum', sqlite: 'simple-enum' });
  const pg = <Case>(...cases: Case[]) => (database.isPostgres ? cases : []);
  const numbers = [Paid, InTransit];

  // The plain column, what it is given, the converted column, and the models that it then reads.
  const CASES: [string, any, unknown[], any, unknown[] | typeof REFUSED][] = [
    ['int to names', { type: 'int', default: Paid }, numbers, converted(status, { default: Paid }), numbers],
    ['smallint to checked names', { type: 'smallint' }, numbers, converted(status, { check: true }), numbers],
    [
      'int to an enum of names',
      { type: 'int', default: 0 },
      numbers,
      converted(status, { type: 'enum', default: Pending }),
      numbers,
    ],
    [
      'enum of numbers to names',
      { type: enumType, enum: Status, default: Paid },
      numbers,
      converted(status, { default: Paid }),
      numbers,
    ],
    [
      'enum of numbers to an enum of names',
      { type: enumType, enum: Status },
      numbers,
      converted(status, { type: 'enum' }),
      numbers,
    ],
    [
      'enum of numbers to integers',
      { type: enumType, enum: Status, default: Paid },
      numbers,
      converted(c.enumAsInt(Status), { default: Paid }),
      numbers,
    ],
    [
      'text of numbers to names',
      { type: 'text', default: '1' },
      ['1', '2'],
      converted(status, { default: Paid }),
      numbers,
    ],
    ['names to integers', { type: 'varchar' }, ['Paid'], converted(c.enumAsInt(Status)), REFUSED],
    ['varchar of names', { type: 'varchar' }, ['Paid', 'InTransit'], converted(status), numbers],
    [
      'string enum',
      { type: enumType, enum: Tier, default: Tier.Low },
      ['low', 'top'],
      converted(c.enumAsString(Tier), { default: Tier.Low }),
      ['low', 'top'],
    ],
    ['varchar to a value object', { type: 'varchar' }, ['a@b'], converted(email), [Email.parse('a@b')]],
    [
      'varchar(255) to text',
      { type: 'varchar', length: 255, default: 'x' },
      ['007', ' '],
      converted(c.text(), { default: 'x' }),
      ['007', ' '],
    ],
    ['varchar to uuid', { type: 'varchar' }, [UUID], converted(c.uuid()), [UUID]],
    ['int to int64', { type: 'smallint' }, [7], converted(c.int64()), [7n]],
    ['bigint to cents', { type: 'bigint' }, [150], converted(cents), [1.5]],
    [
      'wider decimal',
      { type: 'decimal', precision: 10, scale: 2 },
      ['1.50'],
      converted(c.decimal({ precision: 12, scale: 3 })),
      ['1.500'],
    ],
    [
      'varchar to a document',
      { type: 'varchar' },
      ['{"a": 1}'],
      converted(c.json(), { type: database.by({ postgres: 'jsonb', sqlite: 'text' }) }),
      [{ a: 1 }],
    ],
    ...pg<any>(
      ['real to float', { type: 'real' }, [0.1], converted(c.float()), [0.1]],
      ['json to jsonb', { type: 'json' }, [{ b: 1, a: 2 }], converted(c.json()), [{ a: 2, b: 1 }]],
      ['int[] to names', { type: 'int', array: true }, [numbers], converted(status, { array: true }), [numbers]],
      [
        'enum[] to an enum of names',
        { type: 'enum', enum: Status, array: true },
        [numbers],
        converted(status, { type: 'enum', array: true }),
        [numbers],
      ],
      ['timestamp without a zone', { type: 'timestamp' }, [new Date(0)], converted(c.timestamp()), REFUSED],
      ['a name that would be cut', { type: 'int' }, numbers, converted(status, { length: 4 }), REFUSED],
      ['too long', { type: 'text' }, ['abc'], converted(c.text({ maxLength: 2 })), REFUSED],
      ['too large', { type: 'bigint' }, [String(BIG)], converted(c.int()), REFUSED],
      ['simple-array to an array', { type: 'simple-array' }, [['1']], converted(c.array(c.text())), REFUSED],
    ),
    ['too long a varchar', { type: 'varchar' }, ['abc'], converted(c.text({ maxLength: 2 })), REFUSED],
    [
      'fewer decimals',
      { type: 'decimal', precision: 10, scale: 3 },
      ['1.005'],
      converted(c.decimal({ precision: 10, scale: 2 })),
      REFUSED,
    ],
    ['a number of no member', { type: 'int' }, [Paid, 7], converted(status), REFUSED],
    ['a text of no member', { type: 'varchar' }, ['Paid', 'x'], converted(status), REFUSED],
    ['boolean to Y and N', { type: 'boolean' }, [true], converted(c.boolAsString({ true: 'Y', false: 'N' })), REFUSED],
    [
      'decimal to cents',
      { type: 'decimal', precision: 10, scale: 2 },
      ['2.00'],
      converted(c.decimalAsInt({ scale: 2 })),
      REFUSED,
    ],
    ['a date to a number', { type: Date }, [new Date(0)], converted(c.dateAsEpoch({ unit: 's' })), REFUSED],
    ['varchar to money', { type: 'varchar' }, ['1.50|PHP'], converted(money), REFUSED],
    [
      'varchar to ciphertext',
      { type: 'varchar' },
      ['x'],
      converted(encrypted(c.text(), { keyring: oldRing })),
      REFUSED,
    ],
    ['text that is no plain number', { type: 'varchar' }, ['007'], converted(c.int()), REFUSED],
  ];

  const item = (value: object) =>
    entity(
      'item',
      { value: { nullable: true, ...value }, n: { type: 'int', default: 0 } },
      {
        indices: [{ columns: ['n'] }, ...((value as any).type === 'json' ? [] : [{ columns: ['n', 'value'] }])],
      },
    );
  // Its rows would go with a rebuilt table.
  const child = entity(
    'child',
    {},
    { relations: { item: { type: 'many-to-one', target: 'item', onDelete: 'CASCADE' } } },
  );

  async function fill(plain: object, values: unknown[]) {
    const { manager } = await openTypeorm(database, [item(plain), child], { alone: true });
    const insert = async () => {
      await manager.insert(
        'item',
        [...values, null].map((value, id) => ({ id, value })),
      );
      await manager.insert('child', { id: 1, item: { id: 0 } });
    };
    return {
      insert,
      stored: async () => [
        await database.stored('item', 'value'),
        await database.columnType('item', 'value'),
        await database.texts('child', 'itemId'),
      ],
    };
  }

  /** As migration:generate writes it. */
  async function generate(entities: unknown[]) {
    const dataSource = await openTypeorm(database, entities, { synchronize: false });
    const { upQueries, downQueries } = await dataSource.driver.createSchemaBuilder().log();
    const method = (queries: any[]) =>
      new Function(
        'runner',
        `return (async () => { ${queries.map(({ query }) => `await runner.query(${JSON.stringify(query)})`).join(';')} })()`,
      );
    class Step1800000000000 {}
    Object.assign(Step1800000000000.prototype, { up: method(upQueries), down: method(downQueries.reverse()) });
    return openTypeorm(database, entities, { synchronize: false, migrations: [Step1800000000000] });
  }

  async function expectModels(dataSource: any, models: unknown[]) {
    const items = dataSource.getRepository('item');
    expect((await items.find({ order: { id: 'ASC' } })).map(({ value }: any) => value)).toEqual([...models, null]);
    expect(await items.findBy({ value: models[0] })).toMatchObject([{ id: 0 }]);
    expect(await database.texts('child', 'itemId')).toEqual(['0']);
    expect(await dataSource.pendingChanges()).toEqual([]);
  }

  const CALL = /convertColumn\(connectionOf\(queryRunner\), \{ table: "item", column: "value", from: /;

  describe.each(CASES)('%s', (name, plain, values, column, models) => {
    it('through synchronize', async () => {
      const { insert, stored } = await fill(plain, values);
      await insert();
      const before = await stored();
      const opening = openTypeorm(database, [item(column), child]);
      if (models !== REFUSED) return expectModels(await opening, models);
      await expect(opening).rejects.toMatchObject({
        code: 'UNSUPPORTED',
        column: 'value',
        message: expect.stringMatching(CALL),
      });
      expect(await stored()).toEqual(before);
    });

    it('through a migration that was generated on an empty table', async () => {
      const { insert, stored } = await fill(plain, values);
      const dataSource = await generate([item(column), child]);
      await dataSource.runMigrations();
      expect(await dataSource.pendingChanges()).toEqual([]);
      await dataSource.undoLastMigration();
      await insert();
      const before = await stored();
      if (models === REFUSED) await expect(dataSource.runMigrations({ transaction: 'none' })).rejects.toThrow(CALL);
      else {
        await dataSource.runMigrations();
        await expectModels(dataSource, models);
        await dataSource.undoLastMigration();
      }
      // A document may come back with other spaces.
      const same = (texts: any) => (/json|document/.test(name) ? JSON.parse(texts[0][0].replace(/^'|'$/g, '')) : texts);
      expect(same(await stored())).toEqual(same(before));
      const old = await openTypeorm(database, [item(plain), child], { alone: true, synchronize: false });
      expect(await old.pendingChanges()).toEqual([]);
    });
  });

  it('keeps the names in a text column whose default is still a number', async () => {
    await (await fill({ type: 'text', default: '1' }, ['Paid', '2'])).insert();
    await expectModels(await openTypeorm(database, [item(converted(status, { default: Paid })), child]), numbers);
  });

  it('converts numbers that a text column holds', async () => {
    await (await fill({ type: 'varchar' }, ['1', '2'])).insert();
    await expectModels(await openTypeorm(database, [item(converted(status)), child]), numbers);
  });

  it.each(pg<[string, object]>(['text', {}], ['an enum of names', { type: 'enum' }]))(
    'finds no change after convertColumn has made a native enum of numbers %s',
    async (_, options) => {
      await (await fill({ type: enumType, enum: Status, default: Paid }, numbers)).insert();
      const entities = [item(converted(status, { ...options, default: Paid })), child];
      const dataSource = await openTypeorm(database, entities, { synchronize: false });
      const change = { table: 'item', column: 'value', from: c.enumAsInt(Status), to: status };
      await convertColumn(connectionOf(dataSource), change);
      expect(await database.texts('item', 'value')).toEqual(['Paid', 'InTransit', null]);
      await expectModels(dataSource, numbers);
    },
  );

  it('refuses to revert what the old type cannot hold', async () => {
    await fill({ type: 'boolean' }, []);
    const dataSource = await generate([item(converted(c.boolAsString({ true: 'Y', false: 'N' }))), child]);
    await dataSource.runMigrations();
    await dataSource.manager.insert('item', { id: 1, value: false });
    await expect(dataSource.undoLastMigration()).rejects.toThrow(CALL);
    expect(await database.texts('item', 'value')).toEqual(['N']);
  });

  it('changes a key together with its foreign keys', async () => {
    const tables = (id: object) => [
      entity('state', { id: { ...id, primary: true } }),
      entity('item', {}, { relations: { state: { type: 'many-to-one', target: 'state', onDelete: 'CASCADE' } } }),
    ];
    const { manager } = await openTypeorm(database, tables({ type: 'int' }), { alone: true });
    await manager.insert('state', { id: Paid });
    await manager.insert('item', { id: 1, state: { id: Paid } });
    const dataSource = await generate(tables(converted(status)));
    const stored = async () => [...(await database.texts('state', 'id')), ...(await database.texts('item', 'stateId'))];
    await dataSource.runMigrations();
    expect([await stored(), await dataSource.pendingChanges()]).toEqual([['Paid', 'Paid'], []]);
    await expect(database.exec(`insert into item values (2, 'InTransit')`)).rejects.toThrow(/foreign key/i);
    await dataSource.undoLastMigration();
    expect(await stored()).toEqual(['1', '1']);
    await expect(database.exec(`insert into item values (2, 2)`)).rejects.toThrow(/foreign key/i);
    await database.exec(`insert into item values (3, 1)`);
  });

  it.runIf('ForeignKey' in typeorm)(
    'refuses to rename the members of a key that a plain column points at',
    async () => {
      const tables = (id: object) => [
        entity('state', { id: { ...id, primary: true } }),
        entity('item', { stateId: { type: 'int', foreignKey: { target: 'state' } } }),
      ];
      const { manager } = await openTypeorm(database, tables({ type: 'int' }), { alone: true });
      await manager.insert('state', { id: Paid });
      await manager.insert('item', { id: 1, stateId: Paid });
      await expect(openTypeorm(database, tables(converted(status)))).rejects.toMatchObject({ code: 'UNSUPPORTED' });
      expect(await database.texts('state', 'id')).toEqual(['1']);
    },
  );

  it.each(pg('POSIX'))('keeps the collation %s', async (collation) => {
    await (await fill({ type: 'varchar', collation }, ['a'])).insert();
    const dataSource = await generate([item(converted(c.text(), { collation })), child]);
    const collations = () =>
      database.column(
        "select collation_name from information_schema.columns where table_name = 'item' and column_name = 'value'",
      );
    await dataSource.runMigrations();
    await expectModels(dataSource, ['a']);
    expect(await collations()).toEqual([collation]);
    await dataSource.undoLastMigration();
    expect(await collations()).toEqual([collation]);
  });

  it('keeps a column that is renamed and converted at once, and a generated key that grows', async () => {
    const id = { primary: true, generated: true };
    const old = await openTypeorm(database, [entity('item', { id: { ...id, type: 'int' }, state: { type: 'int' } })], {
      alone: true,
    });
    await old.manager.insert('item', { state: Paid });
    await openTypeorm(database, [entity('item', { id: converted(c.int64(), id), state: { type: 'int' } })]);
    const { manager } = await openTypeorm(database, [
      entity('item', { id: converted(c.int64(), id), status: converted(status) }),
    ]);
    await manager.insert('item', { status: InTransit });
    expect(await manager.find('item')).toEqual([
      { id: 1n, status: Paid },
      { id: 2n, status: InTransit },
    ]);
  });

  it('converts columns that share an enum type', async () => {
    const columns = (column: object) => [
      entity('item', { a: { ...column, enumName: 'state' }, b: { ...column, enumName: 'state' } }),
    ];
    const old = await openTypeorm(database, columns({ type: enumType, enum: Status }), { alone: true });
    await old.manager.insert('item', { id: 1, a: Paid, b: InTransit });
    const dataSource = await openTypeorm(database, columns(converted(status, { type: 'enum' })));
    expect(await database.rows('select a, b from item')).toEqual([{ a: 'Paid', b: 'InTransit' }]);
    expect(await dataSource.pendingChanges()).toEqual([]);
  });
});
