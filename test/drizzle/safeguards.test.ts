import * as orm from 'drizzle-orm';
import { between, eq, gt, inArray, sql } from 'drizzle-orm';
import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, bytesOf, cents, Email, email, Status, status } from '../support/domain.js';
import {
  isDrizzle1,
  openDrizzle,
  openItemTable,
  relationalOptions,
  selectsSubqueries,
  toolsFor,
  whereSql,
} from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { newRing } from '../support/keys.js';

onEachDatabase((database) => {
  const tools = toolsFor(database.dialect);
  const { converted, union, unionAll, alias, withConverters, withReplicas } = tools;
  const run = (query: any, values: object) => query.prepare(`q${Math.random()}`).execute(values);
  const value = sql.placeholder('value');

  describe('when another package gets at the hooks', () => {
    const freshDialect = () => openDrizzle(database, { alone: true }).dialect;
    const drizzlesOwn = (name: string) => Object.getPrototypeOf(freshDialect())[name];
    const define = (target: object, name: string, value: unknown, more = {}) =>
      Object.defineProperty(target, name, { value, ...more });

    it.each<[string, (db: any) => unknown]>([
      ['assigns db.dialect', (db) => (db.dialect = freshDialect())],
      ['assigns the dialect of the session', (db) => (db.session.dialect = freshDialect())],
      ['assigns the dialect of a query builder', (db) => (db.query.items.dialect = freshDialect())],
      ['assigns db.session', (db) => (db.session = openDrizzle(database, { alone: true }).session)],
      ['assigns a copy of the dialect', (db) => (db.dialect = Object.assign(freshDialect(), db.dialect))],
      [
        'assigns an heir of the dialect',
        (db) =>
          (db.dialect = define(Object.create(db.dialect), 'sqlToQuery', drizzlesOwn('sqlToQuery'), {
            configurable: true,
          })),
      ],
      ['redefines db.dialect', (db) => define(db, 'dialect', freshDialect())],
      ['redefines sqlToQuery', (db) => define(db.dialect, 'sqlToQuery', drizzlesOwn('sqlToQuery'))],
      ['redefines buildSelectQuery', (db) => define(db.dialect, 'buildSelectQuery', drizzlesOwn('buildSelectQuery'))],
      ['deletes sqlToQuery', (db) => delete db.dialect.sqlToQuery],
      [
        'wraps sqlToQuery with defineProperty',
        ({ dialect }) => {
          const before = dialect.sqlToQuery;
          define(dialect, 'sqlToQuery', (...args: unknown[]) => before.apply(dialect, args));
        },
      ],
    ])('stays right if it %s', async (_, tamper) => {
      const { db, items } = await openItemTable(database, { fee: converted(cents), big: converted(c.int64()) });
      const row = { id: 1, parentId: 1, fee: 7, big: BIG };
      await db.insert(items).values(row);
      tamper(db);
      expect(await run(db.select().from(items).where(eq(items.fee, value)), { value: 7 })).toEqual([row]);
      const related = db.query.items.findMany({ where: whereSql((t) => eq(t.fee, value)), with: { parent: true } });
      expect(await run(related, { value: 7 })).toEqual([{ ...row, parent: row }]);
      const find = (tx: any) => tx.select().from(items).where(eq(items.fee, value));
      const found = db.transaction((tx: any) =>
        database.isPostgres ? find(tx).execute({ value: 7 }) : find(tx).all({ value: 7 }),
      );
      expect(await found).toEqual([row]);
    });

    it('names the cause if a hook cannot be put back, and lets other tables work', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(cents) });
      define(db.dialect, 'sqlToQuery', drizzlesOwn('sqlToQuery'), { configurable: false });
      const failure = await rejectionOf(() => db.select().from(items).where(eq(items.fee, value)).toSQL());
      expect(failure).toMatchObject({ code: 'SETUP_REQUIRED', message: expect.stringContaining('another package') });
      expect(await db.select().from(tools.table('item', { id: tools.integer() }))).toEqual([]);
    });

    it('covers replicas', async () => {
      const { db, items } = await openItemTable(database, { state: converted(status) }, { alone: true });
      const replica = openDrizzle(database, { ...relationalOptions(items), alone: true });
      const all = withConverters(withReplicas(db, [replica]));
      await all.insert(items).values({ id: 1, state: Status.InTransit });
      for (const each of [all, all.$primary])
        expect(await each.select().from(items).where(gt(items.state, Status.Paid))).toHaveLength(1);
    });
  });

  describe('a placeholder in a template of an insert', () => {
    it('takes a model if it stands alone', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(cents), doc: converted(c.json()) });
      await run(db.insert(items).values({ id: 1, fee: sql`${value}`, doc: sql`${value}` }), { value: 7.5 });
      expect([await database.texts('item', 'fee'), await database.texts('item', 'doc')]).toEqual([['750'], ['7.5']]);
    });

    it('refuses what is one value as a model and another as stored', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(cents), doc: converted(c.json()) });
      for (const [name, given] of Object.entries({ fee: 700, doc: '{"a":1}' })) {
        const insert = () => run(db.insert(items).values({ id: 1, [name]: sql`${value}` }), { value: given });
        expect((await rejectionOf(insert)).message).toContain('sql.param');
        const filter = () =>
          db
            .select()
            .from(items)
            .where(sql`${items[name]} = ${given}`);
        expect((await rejectionOf(filter)).message).toContain('sql.param');
      }
      expect(await database.rows('select id from item')).toEqual([]);
    });

    it('takes an amount for a model if the column could not hold it', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(c.decimalAsInt({ scale: 2 })) });
      await run(db.insert(items).values({ id: 1, fee: sql`${value}` }), { value: '7.00' });
      expect(await database.texts('item', 'fee')).toEqual(['700']);
    });

    it('lets no plaintext into an encrypted column', async () => {
      const secret = converted(encrypted(c.text(), { keyring: newRing }));
      const { db, items } = await openItemTable(database, { secret });
      const insert = () => run(db.insert(items).values({ id: 1, secret: sql`'+1' || ${value}` }), { value: '555' });
      expect((await rejectionOf(insert)).code).toBe('UNSUPPORTED');
    });

    it('is bound as it is for SQL that calculates with it or parses it', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(cents), doc: converted(c.json()) });
      const text = sql.placeholder('text');
      const doc = database.by({ sqlite: sql`json(${text})`, postgres: sql`cast(${text} as jsonb)` });
      await run(db.insert(items).values({ id: 1, fee: sql`${value} * 100`, doc }), { value: 7, text: '[1]' });
      expect([await database.texts('item', 'fee'), await database.texts('item', 'doc')]).toEqual([['700'], ['[1]']]);
    });

    it('still takes a stored value that is no model', async () => {
      const { db, items } = await openItemTable(database, { state: converted(status) });
      const insert = (id: number, given: unknown) =>
        run(db.insert(items).values({ id, state: sql`${value}` }), { value: given });
      await insert(1, 'Paid');
      await insert(2, Status.Paid);
      expect((await rejectionOf(() => insert(3, 'Lost'))).code).toBe('UNKNOWN_MEMBER');
      expect(await database.texts('item', 'state')).toEqual(['Paid', 'Paid']);
    });

    it('is refused inside a longer one, unless model and stored value are the same', async () => {
      const { db, items } = await openItemTable(database, { fee: converted(cents), name: converted(c.text()) });
      const insert = (row: object, given: unknown) => run(db.insert(items).values({ id: 1, ...row }), { value: given });
      expect((await rejectionOf(() => insert({ fee: sql`coalesce(${value}, 0)` }, 7))).message).toContain('sql.param');
      await insert({ name: sql`lower(${value})`, fee: sql`coalesce(${sql.param(7, items.fee)}, 0)` }, 'A');
      expect(await database.rows('select fee, name from item')).toEqual([{ fee: 700, name: 'a' }]);
    });
  });

  it('refuses a boolean that is stored as text as a condition of its own', async () => {
    const flag = converted(c.boolAsString({ true: 'Y', false: 'N' }));
    const { db, items, idsWhere } = await openItemTable(database, { flag, plain: converted(c.bool()) });
    await db.insert(items).values({ id: 1, flag: true, plain: true });
    const uses = [
      () => idsWhere(items.flag),
      () => idsWhere(orm.not(items.flag)),
      () => idsWhere(sql`${items.flag} is true`),
      () => idsWhere(orm.and(items.flag, eq(items.id, 1))),
      () => idsWhere(orm.or(eq(items.id, 2), items.flag)),
      () => db.update(items).set({ flag: orm.not(items.flag) }),
      () => db.select({ word: sql`case when ${items.flag} then 1 end` }).from(items),
    ];
    for (const use of uses) expect((await rejectionOf(use)).message, String(use)).toContain('used as a condition');
    const compared = sql`${items.plain} and ${items.flag} = ${true} and 'Y' = ${items.flag} and ${items.flag} is not null`;
    const others = [
      sql`${items.id} > 0 and ${items.flag} ${sql.raw('=')} 'Y'`,
      sql`${items.id} > 0 and ${items.flag} ${sql`is not null`}`,
      sql`case 'Y' when ${items.flag} then true end`,
      sql`'Y' between ${items.flag} and ${items.flag}`,
    ];
    for (const condition of [compared, ...others]) expect(await idsWhere(condition)).toEqual([1]);
    expect(await database.texts('item', 'flag')).toEqual(['Y']);
  });

  it('refuses autoIncrement, which would be lost', async () => {
    const failure = await rejectionOf(() => (converted(c.int()) as any).primaryKey({ autoIncrement: true }));
    expect(failure.message).toContain('.$type()');
  });

  describe('columns with different converters', () => {
    const secret = (context: string) => encrypted(c.text(), { keyring: newRing, context, deterministic: true });
    const meetings = (db: any, items: any) => {
      const [a, b] = [items.a, items.b].map((column) => () => db.select({ value: column }).from(items));
      const other = alias(items, 'other');
      return [
        () => db.select().from(items).where(eq(items.a, items.b)),
        () =>
          db
            .select()
            .from(items)
            .innerJoin(other, sql`${items.a} = ${other.b}`),
        () => db.select().from(items).where(inArray(items.a, b!())),
        () => db.select({ isSame: eq(items.a, items.b) }).from(items),
        () => union(a!(), b!()),
        () => unionAll(a!(), a!(), b!()),
        () => db.update(items).set({ a: items.b }),
        () => db.update(items).set({ a: sql`${items.b}` }),
        () => db.update(items).set({ a: sql`(${b!()})` }),
        () =>
          db
            .select()
            .from(items)
            .where(sql`${items.a} in (${b!()})`),
        () =>
          db.insert(items).select(db.select({ id: items.id, parentId: items.id, a: items.b, b: items.b }).from(items)),
        () => db.insert(items).values({ id: 1, a: sql`${b!()}` }),
      ];
    };

    it.each<[string, c.Converter<any>, c.Converter<any>]>([
      ['cents and a plain integer', cents, c.int()],
      ['two scales', c.decimalAsInt({ scale: 2 }), c.decimalAsInt({ scale: 4 })],
      ['two units of time', c.dateAsEpoch({ unit: 's' }), c.dateAsEpoch({ unit: 'ms' })],
      ['two forms of an enum', c.enumAsInt(Status), status],
      ['two orders of bytes', c.uuidAsBytes(), c.uuidAsBytes({ order: 'dotnet' })],
      ['documents that differ in a field', c.object({ fee: cents }), c.object({ fee: c.int() })],
      ['two contexts of encryption', secret('a'), secret('b')],
      ['ciphertext and plain text', c.text(), secret('b')],
      [
        'a value object and its ciphertext',
        email,
        encrypted(email, { keyring: newRing, context: 'b', deterministic: true }),
      ],
    ])('are not compared, united or copied: %s', async (_, a, b) => {
      const { db, items } = await openItemTable(database, { a: converted(a), b: converted(b) });
      for (const meeting of meetings(db, items))
        expect((await rejectionOf(meeting)).message, String(meeting)).toContain('stores the same value differently');
    });

    it.each<[string, c.Converter<any>, c.Converter<any>]>([
      ['two limits', c.text({ maxLength: 20 }), c.text()],
      ['two widths', c.int(), c.int64()],
      ['two precisions', c.decimal({ precision: 12, scale: 4 }), c.decimal({ precision: 9, scale: 2 })],
      ['a value object and its text', email, c.text()],
      ['a wrapper', c.withFallback(cents, () => expect.unreachable()), cents],
      ['one definition made twice', secret('a'), secret('a')],
      ['one document defined twice', c.object({ fee: cents }), c.object({ fee: cents })],
    ])('work together if they store alike: %s', async (_, a, b) => {
      const { db, items } = await openItemTable(database, { a: converted(a), b: converted(b) });
      for (const meeting of meetings(db, items)) await expect(Promise.resolve(meeting())).resolves.toBeDefined();
    });

    it.runIf(database.isPostgres)('are not copied or compared where Postgres would change the value', async () => {
      const columns = {
        fine: converted(c.decimal(), { type: 'numeric(12, 4)' }),
        coarse: converted(c.decimal(), { type: 'numeric(10, 2)' }),
        double: converted(c.float()),
        single: converted(c.float(), { type: 'real' }),
        at: converted(c.timestamp()),
        second: converted(c.timestamp(), { type: 'timestamp(0) with time zone' }),
        clock: converted(c.timestamp(), { type: 'timestamp' }),
        day: converted(c.dateOnly()),
      };
      const { db, items, idsWhere } = await openItemTable(database, columns);
      const copy = (from: string, to: string) => () => db.update(items).set({ [to]: items[from] });
      const pairs = ['double single', 'single double', 'at clock', 'clock at'];
      const refused = [
        ...['fine coarse', 'at second', ...pairs].map((pair) => copy(...(pair.split(' ') as [string, string]))),
        ...pairs.map((pair) => () => idsWhere(eq(...(pair.split(' ').map((name) => items[name]) as [any, any])))),
      ];
      for (const meeting of refused) expect((await rejectionOf(meeting)).message).toContain('would change');
      await db.insert(items).values({ id: 1, coarse: '1.25', second: new Date(1000), day: '1960-01-01' });
      await copy('coarse', 'fine')();
      await copy('second', 'at')();
      expect(await idsWhere(gt(items.at, items.day))).toEqual([1]);
      expect(await idsWhere(orm.and(eq(items.fine, items.coarse), eq(items.at, items.second)))).toEqual([1]);
    });

    it('compare as their models do, whatever the text of each', async () => {
      const [date, amount] = [c.dateAsString(), c.decimal({ precision: 10, scale: 2 })];
      const asText = (converter: c.Converter<any>) => converted(converter, { type: 'text' });
      const columns = { a: asText(date), b: asText(date), p: asText(amount), q: asText(amount) };
      const { db, items, idsWhere } = await openItemTable(database, columns);
      await database.exec(`insert into item (id, a, b, p, q) values
        (1, '2024-01-01 10:00:00', '2024-01-01T09:00:00.000Z', '10.25', '9.50'),
        (2, '2024-01-01T08:00:00.000Z', '2024-01-01 08:00:00', '9.5', '9.50')`);
      for (const [left, right] of [
        [items.a, items.b],
        [items.p, items.q],
      ]) {
        expect(await idsWhere(gt(left, right))).toEqual([1]);
        expect(await idsWhere(eq(left, right))).toEqual([2]);
        expect(await idsWhere(orm.ne(left, right))).toEqual([1]);
        expect(await idsWhere(between(left, right, right))).toEqual([2]);
      }
      expect(await idsWhere(gt(items.a, db.select({ first: orm.min(items.a) }).from(items)))).toEqual([1]);
    });

    it('lets a decimal be compared with a wider one, and copied to it and from there to text', async () => {
      const [narrow, wide] = [c.decimal({ precision: 9, scale: 2 }), c.decimal({ precision: 30, scale: 4 })];
      const columns = { a: converted(narrow), b: converted(wide), text: converted(c.text()) };
      const { db, items, idsWhere } = await openItemTable(database, columns);
      await db.insert(items).values([
        { id: 1, a: '1.50', b: '1.5' },
        { id: 2, a: '1200.00', b: '7' },
      ]);
      expect(await idsWhere(eq(items.a, items.b))).toEqual([1]);
      await db.update(items).set({ b: items.a, text: items.b });
      expect(await idsWhere(eq(items.b, '1200'))).toEqual([2]);
      expect(await db.select({ b: items.b, text: items.text }).from(items).orderBy(items.id)).toEqual([
        { b: '1.5000', text: '1.5000' },
        { b: '1200.0000', text: '7.0000' },
      ]);
      if (database.isPostgres) return;
      const [a, b] = [items.a, items.b].map((value) => db.select({ value }).from(items));
      expect((await rejectionOf(() => union(a, b))).code).toBe('UNSUPPORTED_FILTER');
    });

    it('may be united as stored values, and be bounds that a template converts', async () => {
      const { db, items, idsWhere } = await openItemTable(database, { a: converted(cents), b: converted(c.int()) });
      await db.insert(items).values({ id: 1, a: 8, b: 7 });
      const [a, b] = [items.a, items.b].map((column) =>
        db.select({ value: sql`${column}`.mapWith(Number).as('value') }).from(items),
      );
      expect(await unionAll(a, b)).toEqual([{ value: 800 }, { value: 7 }]);
      expect(await idsWhere(sql`${items.a} between ${items.b} * 100 and 5000`)).toEqual([1]);
      expect(await idsWhere(sql`${items.a} > ${items.b} << 2`)).toEqual([1]);
    });

    it('may be converted in a template, but not bound a range', async () => {
      const { db, items, idsWhere } = await openItemTable(database, { a: converted(cents), b: converted(c.int()) });
      await db.insert(items).values({ id: 1, b: 7 });
      await db.update(items).set({ a: sql`${items.b} * 100` });
      expect(await idsWhere(sql`${items.a} = ${items.b} * 100`)).toEqual([1]);
      expect((await rejectionOf(() => idsWhere(between(items.a, items.a, items.b)))).code).toBe('UNSUPPORTED_FILTER');
    });
  });

  if (isDrizzle1) {
    it("takes a model in a relation's filter, and refuses a relation between different converters", async () => {
      const { items } = await openItemTable(database, {
        contact: converted(email),
        a: converted(cents),
        b: converted(c.int()),
      });
      const [one, two] = [Email.parse('one@example.com'), Email.parse('two@example.com')];
      const relations = (orm as any).defineRelations({ items }, (r: any) => ({
        items: {
          seconds: r.many.items({ from: r.items.id, to: r.items.parentId, where: { contact: two } }),
          unlike: r.many.items({ from: r.items.a, to: r.items.b }),
        },
      }));
      const db = openDrizzle(database, { relations });
      await db
        .insert(items)
        .values([one, two, one].map((contact, id) => ({ id, parentId: id === 2 ? 1 : 0, contact })));
      const ids = { columns: { id: true } };
      expect(await db.query.items.findMany({ ...ids, where: { seconds: true }, with: { seconds: ids } })).toEqual([
        { id: 0, seconds: [{ id: 1 }] },
      ]);
      expect((await rejectionOf(() => db.query.items.findMany({ with: { unlike: true } }))).code).toBe(
        'UNSUPPORTED_FILTER',
      );
    });

    it('takes a document whose keys are operator names for a document, or refuses to guess', async () => {
      const { db, items } = await openItemTable(database, {
        range: converted(c.object({ gt: c.int(), lt: c.int() })),
        flags: converted(c.record(c.bool())),
      });
      await db.insert(items).values([{ id: 1, range: { gt: 1, lt: 5 }, flags: { isNull: true } }, { id: 2 }]);
      const find = async (where: object) => (await db.query.items.findMany({ where })).map(({ id }: any) => id);
      expect([await find({ range: { gt: 1, lt: 5 } }), await find({ range: { isNull: true } })]).toEqual([[1], [2]]);
      expect((await rejectionOf(() => find({ flags: { isNull: true } }))).code).toBe('UNSUPPORTED_FILTER');
      expect(await find({ flags: { eq: { isNull: true } } })).toEqual([1]);
    });
  }

  it('refuses a JSON number that is too long, also with selectDistinct, in a union and under an alias', async () => {
    const { db, items } = await openItemTable(database, { doc: converted(c.json()) });
    await database.exec(`insert into item (id, doc) values (1, '[${BIG}]')`);
    const docs = () => db.select({ doc: items.doc }).from(items);
    for (const query of [
      db.selectDistinct().from(items),
      union(docs(), docs()),
      db.select({ doc: sql`${items.doc}`.mapWith(items.doc).as('other') }).from(items),
      ...(selectsSubqueries ? [db.select({ doc: docs().as('scalar') }).from(items)] : []),
    ]) {
      expect((await rejectionOf(() => query)).code).toBe('PRECISION_LOSS');
    }
  });

  if (database.isPostgres) {
    it.each([
      ["datestyle = 'SQL, DMY'", c.dateOnly(), '2024-03-09'],
      ["datestyle = 'Postgres'", c.timestamp(), new Date(0)],
      ["bytea_output = 'escape'", c.bytes(), bytesOf(97)],
    ])('does not take %s for a bad row', async (setting, converter: any, model) => {
      const { db, items } = await openItemTable(database, { value: converted(c.withFallback(converter, () => null)) });
      await db.insert(items).values({ id: 1, parentId: 1, value: model });
      const read = db.transaction(async (tx: any) => {
        await tx.execute(sql.raw(`set local ${setting}`));
        return tx.query.items.findMany({ with: { parent: true } });
      });
      await expect(read).rejects.toMatchObject({ code: 'SETUP_REQUIRED' });
    });
  } else if (!isDrizzle1) {
    it('without withConverters, refuses nested bytes that SQLite took for a JSONB list or object', async () => {
      const { db } = await openItemTable(
        database,
        { data: converted(c.withFallback(c.bytes(), bytesOf as any)) },
        { alone: true },
      );
      await database.exec('insert into item (id, "parentId") values (1, 1)');
      for (const json of ['[1]', '{"a":1}', 'true']) {
        await database.exec(`update item set data = jsonb('${json}')`);
        expect((await rejectionOf(() => db.query.items.findMany({ with: { parent: true } }))).code).toBe(
          'SETUP_REQUIRED',
        );
      }
    });
  }
});
