import fc from 'fast-check';
import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { converted, toDatabase } from 'orm-converters/typeorm';
import { Brackets, In, Raw, SelectQueryBuilder } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { cents, Email, email, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { oldRing } from '../support/keys.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

const { Pending, Paid, InTransit } = Status;
const at = (second: number) => new Date(Date.UTC(2025, 4, 6, 7, 8, second));

onEachDatabase((database) => {
  async function openOrders(options: object = {}) {
    const order = entity(
      'order',
      {
        status: converted(c.enumAsString(Status, { aliases: { Paid: ['Settled'] } }), { name: 'state' }),
        previous: converted(c.enumAsString(Status, { naming: 'UPPER_SNAKE_CASE' })),
        open: converted(c.boolAsString({ true: 'Y', false: 'N' })),
        tip: converted(c.decimalAsInt({ scale: 2 })),
        price: converted(cents),
        ssn: converted(encrypted(c.text(), { keyring: oldRing, deterministic: true })),
        at: converted(c.timestamp()),
        contact: converted(email),
        tier: converted(c.enumAsString(['low', 'top'])),
        note: { type: 'text', default: '' },
      },
      { tableName: 'orders', relations: { next: { type: 'many-to-one', target: 'order' } } },
    );
    const dataSource = await openTypeorm(database, [order], options);
    const orders = dataSource.getRepository(order);
    const rows = [Pending, Paid, InTransit].map((status, index) => ({
      ...{
        id: index + 1,
        status,
        previous: Paid,
        open: status !== InTransit,
        tip: `${index + 1}.00`,
        price: 5 * 100 ** index,
      },
      ...{
        ssn: `s${index + 1}`,
        at: at(index + 1),
        contact: Email.parse(`a@${index + 1}`),
        tier: index ? 'top' : 'low',
      },
    }));
    await orders.insert([...rows, { ...rows[1], id: 4, next: { id: 3 } }]);
    await database.exec("update orders set state = 'Settled' where id = 4");
    const builder = () => orders.createQueryBuilder('o').orderBy('o.id');
    const idsOf = async (query: any) => (await query.getMany()).map(({ id }: any) => id);
    const ids = (condition: string, parameters: object) => idsOf(builder().where(condition, parameters));
    return { dataSource, orders, builder, idsOf, ids };
  }

  describe.each([{}, { parameters: 'models' }])('with %o', (options) => {
    it('means what the object condition means', async () => {
      const { ids, dataSource } = await openOrders(options);
      const cases: [string, object, number[]][] = [
        ['o.status = :s', { s: Paid }, [2, 4]],
        [':s=o.status', { s: Paid }, [2, 4]],
        ['o.state!=:s', { s: Paid }, [1, 3]],
        ['"o"."state" <> (:s)', { s: Paid }, [1, 3]],
        ['(STATE) >= :s', { s: Paid }, [2, 3, 4]],
        [':s > o.status', { s: Paid }, [1]],
        ['o.status IN (:...list)', { list: [Pending, InTransit] }, [1, 3]],
        ['o.status not in (:...list)', { list: [] }, [1, 2, 3, 4]],
        ["o.status IN (:a, 'InTransit')", { a: Pending }, [1, 3]],
        ['o.status NOT BETWEEN :a AND :b AND o.id < 9', { a: Pending, b: Paid }, [3]],
        ['o.status IS DISTINCT FROM :s', { s: Paid }, [1, 3]],
        ['o.status = CAST(:s AS text)', { s: InTransit }, [3]],
        ['o.status = :s OR o.previous <> :s', { s: Paid }, [2, 4]],
        [':s IN (o.status, o.previous) AND :t BETWEEN o.previous AND o.status', { s: Paid, t: InTransit }, [3]],
        ['CASE o.status WHEN :s THEN 1 ELSE 0 END = 1', { s: InTransit }, [3]],
        ['CASE WHEN o.open = :no THEN 1 END = :one', { no: false, one: 1 }, [3]],
        ['o.tip > :tip', { tip: '2.00' }, [3]],
        ['o.price BETWEEN :low AND :high', { low: 4.5, high: 500 }, [1, 2, 4]],
        ['o.ssn = :ssn', { ssn: 's2' }, [2, 4]],
        ['o.at = :at', { at: at(2) }, [2, 4]],
        ['(o.at, o.id) > (:at, :id)', { at: at(2), id: 2 }, [3, 4]],
        ['(o.status, o.open) IN ((:a, :yes), (:b, :yes))', { a: Pending, b: InTransit, yes: true }, [1]],
        ['o.contact = :e', { e: Email.parse('a@3') }, [3]],
        ['o.status = :s', { s: null }, []],
        // An optional filter. Postgres knows the parameter's type only from the comparison.
        ['o.status = :s OR :s IS NULL', { s: Paid }, [2, 4]],
        ['o.status = :s OR :s IS NULL', { s: null }, [1, 2, 3, 4]],
        ['o.tier = :t AND :t is not null', { t: 'low' }, [1]],
        ['CAST(:open AS boolean) IS NULL OR o.open = :open', { open: false }, [3]],
        ['o.status = CAST(:s AS integer)', { s: Paid }, [2, 4]],
        ['o.open = CAST(:open AS boolean)', { open: false }, [3]],
        ['o.id IN (SELECT x.id FROM orders x WHERE state = :s)', { s: InTransit }, [3]],
        [
          'EXISTS (SELECT 1 FROM (SELECT n.id, n.state AS s FROM orders n) t WHERE t.id = o.next AND t.s = :s)',
          { s: InTransit },
          [4],
        ],
        [
          'EXISTS (WITH t AS (SELECT * FROM orders) SELECT 1 FROM t WHERE t.id = o.id AND t.open = :b)',
          { b: false },
          [3],
        ],
        ['o.previous = COALESCE(:s, o.previous) AND COALESCE(:b, o.open) = o.open', { s: Paid, b: false }, [3]],
        ['o.status <> COALESCE(:s, o.status)', { s: null }, []],
        ['o.status = CASE WHEN o.id = :id THEN :a ELSE (SELECT :b) END', { id: 1, a: Pending, b: InTransit }, [1, 3]],
        ['o.tip > COALESCE(:tip, 0)', { tip: '2.00' }, [3]],
        ['o.status IN (VALUES (:a), (:b))', { a: Pending, b: InTransit }, [1, 3]],
        [`o.status = :s COLLATE ${database.by({ postgres: '"C"', sqlite: 'NOCASE' })}`, { s: Pending }, [1]],
        // These are no direct comparisons, or of no converted column.
        ['lower(o.status) = :s', { s: 'intransit' }, [3]],
        ['o.price + 0 = :p', { p: 500 }, [1]],
        ['EXISTS (SELECT 1 FROM (SELECT 1 AS state) o WHERE o.state = :s) AND o.id = 1', { s: Paid }, [1]],
        ["o.note <> ' state = :x' /* state = :x */ AND o.status = :s -- state = :x\n", { s: Pending }, [1]],
        ['o.status = :s', { s: toDatabase(dataSource, 'order', 'status', Paid) }, [2]],
        ['o.price = :p', { p: toDatabase(dataSource, 'order', 'price', 5) }, [1]],
      ];
      if (database.isPostgres) {
        cases.push(
          ['o.status = ANY(ARRAY[:...list])', { list: [Paid, Pending] }, [1, 2, 4]],
          ["o.status <> ALL(ARRAY[:s, 'Pending']::text[])", { s: Paid }, [3]],
          ['o.status = ANY(:list::int[])', { list: [Pending] }, [1]],
          ['o.status = ANY(:list)', { list: [Paid] }, [2, 4]],
          ['o.status <> ALL(:list::text[])', { list: [Paid] }, [1, 3]],
          ["o.note <> $q$'$q$ AND o.note <> E'\\'' /* /* ' */ */ AND o.status = :s::varchar", { s: Pending }, [1]],
        );
      } else cases.push(['[o].[state] == :s AND `open` IS :b', { s: Paid, b: true }, [2, 4]]);
      for (const [condition, parameters, expected] of cases)
        expect(await ids(condition, parameters), condition).toEqual(expected);
    });

    it('holds in every clause and kind of builder', async () => {
      const { orders, builder, idsOf, dataSource } = await openOrders(options);
      const s = { s: InTransit };
      expect(await idsOf(builder().innerJoin('o.next', 'n', 'n.status = :s', s).take(5))).toEqual([4]);
      expect(await idsOf(builder().where(new Brackets((inner) => inner.where('o.status = :s', s))))).toEqual([3]);
      const subquery = (outer: any) =>
        outer.subQuery().select('n.id').from('order', 'n').where('n.status = :s').getQuery();
      expect(
        await idsOf(
          builder()
            .where((outer: any) => `o.next IN ${subquery(outer)}`)
            .setParameters(s),
        ),
      ).toEqual([4]);
      expect(
        await idsOf(new SelectQueryBuilder(dataSource).select('o').from('order', 'o').where('o.status = :s', s)),
      ).toEqual([3]);
      expect(await orders.countBy({ status: Raw((name) => `${name} = :s`, s) })).toBe(1);
      expect(await builder().where('o.status = :s', s).getExists()).toBe(true);
      const groups = orders
        .createQueryBuilder('o')
        .select('o.status', 's')
        .groupBy('o.status')
        .having('o.status > :p', { p: Paid });
      expect(await groups.getRawMany()).toEqual([{ s: 'InTransit' }]);

      const write = () => dataSource.createQueryBuilder();
      await write()
        .update('order')
        .set({ previous: () => ':s', open: false })
        .where('status = :p', { ...s, p: Pending })
        .execute();
      expect(await database.texts('orders', 'previous')).toEqual(['IN_TRANSIT', 'PAID', 'PAID', 'PAID']);
      await orders.update(4, { next: null });
      await write().delete().from('order').where('status != :s', { s: Paid }).execute();
      expect(await database.texts('orders', 'state')).toEqual(['Paid', 'Settled']);
      const raw = `select id from orders where state = ${database.by({ postgres: '$1', sqlite: '?' })}`;
      expect(await dataSource.query(raw, [toDatabase(dataSource, 'order', 'status', Paid)])).toEqual([{ id: 2 }]);
    });

    it('holds for a subquery that selects the column', async () => {
      const { ids } = await openOrders(options);
      const own = '(SELECT p.previous FROM orders p WHERE p.id = o.id AND p.open = :open)';
      const cases: [string, number[]][] = [
        [`${own} = :s`, [1, 2, 4]],
        [`:s <> ${own}`, []],
        [`:s IN ${own}`, [1, 2, 4]],
        [`:s NOT IN ${own}`, [3]],
        [`${own} IN (:...list)`, [1, 2, 4]],
        [`${own} NOT IN (:other, :s)`, []],
        ...(database.isPostgres ? [[`:s = ANY ${own}`, [1, 2, 4]] as [string, number[]]] : []),
      ];
      const parameters = { s: Paid, other: Pending, list: [Pending, Paid], open: true };
      for (const [condition, expected] of cases) expect(await ids(condition, parameters), condition).toEqual(expected);
    });

    it('lets a test stand in the selection and in GROUP BY', async () => {
      const { orders } = await openOrders(options);
      const group = 'CASE WHEN o.at > :at AND o.tier = :tier THEN 1 ELSE 0 END';
      const query = orders.createQueryBuilder('o').select(group, 'k').groupBy(group).orderBy('k');
      expect(await query.setParameters({ at: at(2), tier: 'top' }).getRawMany()).toEqual([{ k: 0 }, { k: 1 }]);
    });

    it('converts a parameter that an INSERT stores', async () => {
      const secret = converted(encrypted(c.text(), { keyring: oldRing }), { nullable: true });
      const { items } = await openItems(
        database,
        { state: converted(status), secret, note: { type: 'text', nullable: true } },
        options,
      );
      const row = (id: number) => ({ id, state: () => 'COALESCE(:s, NULL)', secret: () => ':t', note: () => ':t' });
      const insert = items
        .createQueryBuilder()
        .insert()
        .values([row(1), row(2)]);
      await insert.setParameters({ s: Paid, t: 'hidden' }).execute();
      expect(await database.texts('item', 'state')).toEqual(['Paid', 'Paid']);
      expect(await database.texts('item', 'note')).toEqual(['hidden', 'hidden']);
      const ciphertexts = await database.texts('item', 'secret');
      expect([...new Set(ciphertexts)]).toEqual([expect.stringMatching(/^~oc1~/), expect.stringMatching(/^~oc1~/)]);
      expect(await items.findOneBy({ id: 1 })).toMatchObject({ secret: 'hidden' });

      const copy: any = items.createQueryBuilder().insert().into('item', ['id', 'state']);
      if (!copy.valuesFromSelect) return;
      const select = items.createQueryBuilder('i').select('i.id + 2', 'a').addSelect(':s', 'b').where('i.id = 1');
      await copy.valuesFromSelect(select.setParameters({ s: InTransit })).execute();
      expect(await database.texts('item', 'state')).toEqual(['Paid', 'Paid', 'InTransit']);
    });

    it('refuses what the object condition refuses', async () => {
      const { ids } = await openOrders(options);
      const codeOf = async (condition: string, value: unknown) =>
        (await rejectionOf(() => ids(condition, { v: value }))).code;
      expect(await codeOf('o.ssn > :v', 's1')).toBe('UNSUPPORTED_FILTER');
      expect(await codeOf('o.ssn LIKE :v', 's%')).toBe('UNSUPPORTED_FILTER');
      expect(await codeOf('o.tip = :v', '2.005')).toBe('PRECISION_LOSS');
      expect(await codeOf('o.status <> :v', 7)).toBe('UNKNOWN_MEMBER');
    });
  });

  it('binds a stored value as it is, and warns once of one that could be a model', async () => {
    const { ids, dataSource } = await openOrders();
    const [ciphertext] = await database.texts('orders', 'ssn');
    expect(await ids('o.ssn = :v', { v: ciphertext })).toEqual([1]);
    expect(await ids('o.status IN (:...v)', { v: ['Paid', 'Gone'] })).toEqual([2]);
    expect(await ids('o.tip > :v', { v: 200 })).toEqual([3]);
    expect(await ids('o.tier > :v', { v: 'low' })).toEqual([2, 3, 4]);
    expect(dataSource.warnings).toEqual([]);
    for (let time = 0; time < 2; time++) expect(await ids('o.price = :v', { v: 500 })).toEqual([1]);
    expect(dataSource.warnings).toEqual([expect.stringMatching(/orders\.price.*parameters: 'models'/)]);
  });

  it('warns of text that spells a model, as a query string sends it', async () => {
    const { ids, dataSource } = await openOrders();
    expect([await ids('o.open = :v', { v: 'N' }), dataSource.warnings]).toEqual([[3], []]);
    await ids('o.status = :v', { v: '1' });
    expect(dataSource.warnings).toEqual([expect.stringMatching(/orders\.state.*parameters: 'models'/)]);
  });

  it('converts the values that a CASE assigns, and refuses a range that an expression would turn around', async () => {
    const { orders, ids } = await openOrders();
    const status = () => 'CASE id WHEN :id THEN :a ELSE COALESCE(:b, state) END';
    await orders.createQueryBuilder().update().set({ status }).setParameters({ id: 2, a: Paid, b: Pending }).execute();
    expect(await database.texts('orders', 'state')).toEqual(['Pending', 'Paid', 'Pending', 'Pending']);
    const error = await rejectionOf(() => ids('o.previous > COALESCE(:s, o.previous)', { s: Paid }));
    expect(error.code).toBe('UNSUPPORTED_FILTER');
  });

  it("with 'models', converts what could be either, takes spelled numbers, and refuses a stored value", async () => {
    const { ids } = await openOrders({ parameters: 'models' });
    expect(await ids('o.price = :v', { v: 500 })).toEqual([2, 4]);
    expect(await ids('o.status = :s AND o.open = :b AND o.price = :p', { s: '1', b: 'true', p: '500' })).toEqual([
      2, 4,
    ]);
    expect(await ids('o.price = CAST(:v AS numeric(10, 2))', { v: 5 })).toEqual([1]);
    expect(await ids('o.at > :v', { v: at(2).toISOString() })).toEqual([3]);
    const [ciphertext] = await database.texts('orders', 'ssn');
    for (const [property, v] of [
      ['status', 'Paid'],
      ['ssn', ciphertext],
      ['tip', 200],
      ['open', 'Y'],
    ]) {
      expect((await rejectionOf(() => ids(`o.${property} = :v`, { v }))).message, property).toContain('toDatabase');
    }
  });

  it("with 'models', takes an ISO timestamp for a Date however that is stored", async () => {
    const { items } = await openItems(
      database,
      { at: converted(c.dateAsEpoch({ unit: 's' })) },
      { parameters: 'models' },
    );
    await items.insert([1, 3].map((id) => ({ id, at: at(id) })));
    const later = items.createQueryBuilder('i').where('i.at > :v', { v: at(2).toISOString() });
    expect(await later.getMany()).toMatchObject([{ id: 3 }]);
  });

  it.runIf(database.isPostgres)("with 'models', leaves text that is cast to JSON to the database", async () => {
    const { items } = await openItems(database, { doc: converted(c.json()) }, { parameters: 'models' });
    const insert = items
      .createQueryBuilder()
      .insert()
      .values({ id: 1, doc: () => 'CAST(:v AS jsonb)' });
    await insert.setParameters({ v: '[1]' }).execute();
    expect(await database.texts('item', 'doc')).toEqual(['[1]']);
    expect(await items.createQueryBuilder('i').where('i.doc = :v::jsonb', { v: '[1]' }).getCount()).toBe(1);
  });

  it('converts the items of an array column', async () => {
    const item = entity('item', { states: converted(status, { array: true }) });
    const items = (await openTypeorm(database, [item])).getRepository(item);
    await items.insert([
      { id: 1, states: [Paid, InTransit] },
      { id: 2, states: [Pending] },
    ]);
    const cases: [string, unknown][] = [['i.states = :v', [Paid, InTransit]]];
    if (database.isPostgres)
      cases.push(
        [':v = ANY(i.states)', Paid],
        ['i.states && :v', [InTransit]],
        ['i.states && :v', ['Paid', 'Gone']],
        [':v <@ i.states', [Paid]],
        ['i.states @> ARRAY[:...v]', [Paid, InTransit]],
        ['ARRAY[:v]::text[] && i.states', Paid],
      );
    for (const [condition, v] of cases)
      expect(await items.createQueryBuilder('i').where(condition, { v }).getMany(), condition).toMatchObject([
        { id: 1 },
      ]);
  });

  it('tells two entities on one table apart', async () => {
    const [modern, old] = [converted(cents), { type: 'integer' }].map((price, index) =>
      entity(
        `item${index}`,
        { price },
        {
          tableName: 'item',
          synchronize: index === 0,
          relations: { next: { type: 'many-to-one', target: `item${index}` } },
        },
      ),
    );
    const { manager } = await openTypeorm(database, [modern, old], { parameters: 'models' });
    await manager.insert(modern!, [
      { id: 1, price: 5 },
      { id: 2, price: 500 },
    ]);
    const page = (target: any) =>
      manager
        .createQueryBuilder(target, 'i')
        .leftJoin('i.next', 'n')
        .where('i.price = :p', { p: 500 })
        .take(5)
        .getMany();
    expect([await page(modern), await page(old)]).toMatchObject([[{ id: 2 }], [{ id: 1 }]]);
    await manager.delete(old!, { price: 500 });
    expect(await database.texts('item', 'price')).toEqual(['50000']);
  });

  it("leaves TypeORM's own conditions on converted keys alone", async () => {
    const key = { id: converted(cents, { primary: true }) };
    const many = { type: 'many-to-many', target: 'tag', joinTable: true };
    const post = entity('post', key, {
      relations: { tags: many, notes: { type: 'one-to-many', target: 'tag', inverseSide: 'post' } },
    });
    const tag = entity('tag', key, {
      relations: { post: { type: 'many-to-one', target: 'post', inverseSide: 'notes' } },
    });
    const dataSource = await openTypeorm(database, [post, tag], { parameters: 'models' });
    const { manager } = dataSource;
    await manager.save(tag, [{ id: 1 }, { id: 100 }]);
    await manager.save(post, [
      { id: 1, tags: [{ id: 1 }], notes: [{ id: 100 }] },
      { id: 100, tags: [], notes: [] },
    ]);
    expect(await manager.find(post, { loadRelationIds: true, order: { id: 'ASC' } })).toEqual([
      { id: 1, tags: [1], notes: [100] },
      { id: 100, tags: [], notes: [] },
    ]);
    for (const relationLoadStrategy of ['join', 'query'] as const) {
      const options = {
        relations: { tags: true, notes: true },
        take: 1,
        order: { id: 'ASC' },
        relationLoadStrategy,
      } as const;
      expect(await manager.find(post, options)).toEqual([{ id: 1, tags: [{ id: 1 }], notes: [{ id: 100 }] }]);
    }
    const foreign = new SelectQueryBuilder<any>(dataSource).select('t').from(tag, 't');
    expect(await foreign.setFindOptions({ where: { post: In([1]) } }).getMany()).toEqual([{ id: 100 }]);
  });

  it('reads any spelling of a condition, and never its literals or comments', async () => {
    const { ids } = await openOrders({ parameters: 'models' });
    const rows = [Pending, Paid, InTransit, Paid];
    const TESTS: Record<string, (a: number, b: number) => boolean> = {
      '=': (a, b) => a === b,
      '<>': (a, b) => a !== b,
      '!=': (a, b) => a !== b,
      '<': (a, b) => a < b,
      '>=': (a, b) => a >= b,
    };
    const junk = fc
      .array(fc.constantFrom("'", '"', '(', ')', '--', ' state = :none', 'case', 'select', '$$', '\\', ' and '), {
        maxLength: 4,
      })
      .map((parts) => parts.join(''));
    const gap = fc.oneof(
      fc.constantFrom('', ' ', '\n\t'),
      junk.map((text) => ` /* ${text} */ `),
      junk.map((text) => ` -- ${text}\n`),
    );
    const column = fc.constantFrom(
      'o.state',
      'state',
      '"state"',
      '"o"."state"',
      'O.State',
      '(o.status)',
      ' o.status ',
      'o . state',
    );
    type Condition = [sql: string, holds: (status: number) => boolean];
    const comparison = fc
      .tuple(
        column,
        fc.constantFrom(...Object.keys(TESTS)),
        fc.constantFrom(Pending, Paid, InTransit),
        gap,
        gap,
        fc.boolean(),
      )
      .map(([name, operator, member, a, b, isMirrored]): Condition => [
        (isMirrored ? [`:s${member}`, a, operator, b, name] : [name, a, operator, b, `:s${member}`]).join(''),
        (status) => (isMirrored ? TESTS[operator]!(member, status) : TESTS[operator]!(status, member)),
      ]);
    const { condition } = fc.letrec<{ condition: Condition }>((tie) => ({
      condition: fc.oneof(
        { maxDepth: 3 },
        comparison,
        fc
          .tuple(tie('condition'), junk)
          .map(([[sql, holds], text]): Condition => [`(o.note <> 'x${text.replaceAll("'", "''")}' AND ${sql})`, holds]),
        tie('condition').map(([sql, holds]): Condition => [`NOT (${sql})`, (status) => !holds(status)]),
        tie('condition').map(([sql, holds]): Condition => [`CASE WHEN ${sql} THEN 1 ELSE 0 END = 1`, holds]),
        tie('condition').map(([sql, holds]): Condition => [`EXISTS (SELECT 1 WHERE ${sql})`, holds]),
        fc
          .tuple(tie('condition'), tie('condition'))
          .map(([[a, first], [b, second]]): Condition => [
            `(${a} OR ${b})`,
            (status) => first(status) || second(status),
          ]),
      ),
    }));
    await fc.assert(
      fc.asyncProperty(condition, async ([sql, holds]) => {
        const expected = rows.flatMap((status, index) => (holds(status) ? index + 1 : []));
        expect(await ids(sql, { s0: Pending, s1: Paid, s2: InTransit }), sql).toEqual(expected);
      }),
      { seed: Number(process.env.FUZZ_SEED ?? 13), numRuns: Number(process.env.FUZZ_RUNS ?? 200) },
    );
  });
});
