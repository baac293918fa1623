import * as c from 'orm-converters';
import { converted, fromDatabase, toDatabase } from 'orm-converters/typeorm';
import {
  And,
  Any,
  Between,
  Brackets,
  Equal,
  ILike,
  In,
  IsNull,
  JsonContains,
  LessThan,
  LessThanOrEqual,
} from 'typeorm';
import { Like, MoreThan, MoreThanOrEqual, Not, Or, Raw } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, cents, Currency, Email, email, money, php, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

const address = (name: string) => Email.parse(`${name}@example.com`);

onEachDatabase((database) => {
  describe.each<[string, () => unknown, number[]]>([
    ['a value', () => 2, [2]],
    ['Equal', () => Equal(2), [2]],
    ['Not', () => Not(2), [1, 3]],
    ['LessThan', () => LessThan(2), [1]],
    ['LessThanOrEqual', () => LessThanOrEqual(2), [1, 2]],
    ['MoreThanOrEqual', () => MoreThanOrEqual(2), [2, 3]],
    ['Between', () => Between(2, 3), [2, 3]],
    ['In', () => In([1, 3]), [1, 3]],
    ['an empty In', () => In([]), []],
    ['Any', () => Any([1, 3]), [1, 3]],
    ['Not In', () => Not(In([1, 3])), [2]],
    ['IsNull', () => IsNull(), [4]],
    ['And', () => And(MoreThan(1), LessThan(3)), [2]],
    ['nested operators', () => Or(IsNull(), Not(And(MoreThan(1), Not(Equal(3))))), [1, 3, 4]],
    [
      'Raw beside a converted operator',
      () =>
        And(
          Raw((column) => `${column} > :low`, { low: 100 }),
          Not(3),
        ),
      [2],
    ],
  ])('%s', (_, make, ids) => {
    it('picks the same rows on every path, with one unchanged operator', async () => {
      const { items, idsWhere } = await openItems(database, {
        value: converted(cents, { nullable: true }),
        isMarked: { type: 'integer', default: 0 },
        deletedAt: { type: database.by({ postgres: 'timestamptz', sqlite: 'datetime' }), deleteDate: true },
      });
      await items.insert([1, 2, 3, null].map((value, index) => ({ id: index + 1, value })));
      const where = { value: make() };
      const idsIf = (condition: string) => database.column(`select id from item where ${condition} order by id`);

      expect(await idsWhere(where)).toEqual(ids);
      expect(await items.countBy([where])).toBe(ids.length);
      expect(await items.existsBy(where)).toBe(ids.length > 0);
      const found = items
        .createQueryBuilder('i')
        .where(new Brackets((inner) => inner.where(where)))
        .orderBy('i.id');
      expect((await found.getMany()).map(({ id }) => id)).toEqual(ids);
      await items.update(where, { isMarked: 1 });
      expect(await idsIf('"isMarked" = 1')).toEqual(ids);
      await items.softDelete(where);
      expect(await idsIf('"deletedAt" is not null')).toEqual(ids);
      await items.restore(where);
      expect(await idsIf('"deletedAt" is not null')).toEqual([]);
      await items.delete(where);
      expect(await idsIf('true')).toEqual([1, 2, 3, 4].filter((id) => !ids.includes(id)));
      expect(JSON.stringify(where)).toBe(JSON.stringify({ value: make() }));
    });
  });

  it('deletes the right rows for Not(true)', async () => {
    const { items } = await openItems(database, { flag: converted(c.boolAsString({ true: 'Y', false: 'N' })) });
    await items.insert([
      { id: 1, flag: true },
      { id: 2, flag: false },
    ]);
    await items.delete({ flag: Not(true) });
    expect(await database.texts('item', 'flag')).toEqual(['Y']);
  });

  it('searches the stored text of a value object', async () => {
    const { items, idsWhere } = await openItems(database, { contact: converted(email) });
    await items.insert([
      { id: 1, contact: address('una') },
      { id: 2, contact: address('bo') },
    ]);
    expect([await idsWhere({ contact: Like('u%') }), await idsWhere({ contact: Not(ILike('U%')) })]).toEqual([
      [1],
      [2],
    ]);
  });

  it('filters through a relation', async () => {
    const owner = entity('owner', { state: converted(status) });
    const pet = entity('pet', {}, { relations: { owner: { type: 'many-to-one', target: 'owner' } } });
    const dataSource = await openTypeorm(database, [owner, pet]);
    await dataSource.manager.save(owner, [
      { id: 1, state: Status.Pending },
      { id: 2, state: Status.Paid },
    ]);
    await dataSource.manager.save(pet, [
      { id: 1, owner: { id: 1 } },
      { id: 2, owner: { id: 2 } },
    ]);
    const where = { owner: { state: In([Status.Pending]) } };
    expect(await dataSource.manager.findBy(pet, where)).toEqual([{ id: 1 }]);
    expect(await dataSource.createQueryBuilder(pet, 'p').innerJoin('p.owner', 'o').where(where).getMany()).toEqual([
      { id: 1 },
    ]);
  });

  it('matches every declared spelling, and NULL as the value of nullAs', async () => {
    const renamed = c.withLegacy(c.enumAsString(Status, { aliases: { Paid: ['Settled'] } }), c.enumAsInt(Status));
    const { idsWhere } = await openItems(database, {
      state: converted(
        c.nullAs(renamed, () => Status.Pending),
        { nullable: true },
      ),
    });
    await database.exec(`insert into item values (1, 'Paid'), (2, 'Settled'), (3, '1'), (4, 'Pending'), (5, null)`);
    expect(await idsWhere({ state: Status.Paid })).toEqual([1, 2, 3]);
    expect(await idsWhere({ state: Not(Status.Paid) })).toEqual([4, 5]);
    expect(await idsWhere({ state: In([Status.Pending]) })).toEqual([4, 5]);
    expect(await idsWhere({ state: IsNull() })).toEqual([5]);
  });

  it('refuses a filter that the column cannot answer, or a bad operand, before any SQL', async () => {
    const salted = c.converter(c.text(), { encode: String, decode: String, queryable: 'none' });
    const { dataSource, items, idsWhere } = await openItems(database, {
      salted: converted(salted),
      size: converted(c.numberAsString()),
    });
    for (const where of [{ salted: 'a' }, { salted: Not(In(['a'])) }, { salted: Like('a') }, { size: MoreThan(9) }]) {
      expect(await rejectionOf(() => idsWhere(where))).toMatchObject({
        code: 'UNSUPPORTED_FILTER',
        column: Object.keys(where)[0],
      });
      expect((await rejectionOf(() => items.delete(where))).code).toBe('UNSUPPORTED_FILTER');
    }
    expect(await rejectionOf(() => idsWhere({ size: In([1, NaN]) }))).toMatchObject({
      code: 'OUT_OF_RANGE',
      column: 'size',
    });
    expect(dataSource.statements).toEqual([]);
    expect(await idsWhere({ salted: IsNull() })).toEqual([]);
  });

  it('takes a document with nulls and empty objects as the criteria of a delete', async () => {
    const pairs = c.converter(c.text(), {
      encode: (model: object) => JSON.stringify(model),
      decode: (text) => JSON.parse(text),
    });
    const { items } = await openItems(database, { value: converted(pairs) });
    await items.insert([{}, { a: null }, { a: 1 }].map((value, id) => ({ id, value })));
    await items.delete({ id: MoreThan(-1), value: {} });
    await items.delete({ value: { a: null } });
    expect(await database.texts('item', 'value')).toEqual(['{"a":1}']);
  });

  it('converts the part given to JsonContains, or refuses it', async () => {
    const { items, idsWhere } = await openItems(database, { total: converted(money) });
    await items.insert({ id: 1, total: php('1.50') });
    const find = (part: any) => idsWhere({ total: JsonContains(part) }).catch((error) => error.code);
    const outcomes = [await find({ currency: Currency.PHP, amount: '1.5' }), await find({ currency: Currency.EUR })];
    expect(outcomes).toEqual(
      database.by<unknown>({ postgres: [[1], []], sqlite: ['UNSUPPORTED_FILTER', 'UNSUPPORTED_FILTER'] }),
    );
  });

  describe('string conditions', () => {
    it('take value objects as parameters', async () => {
      const { items } = await openItems(database, { contact: converted(email) });
      await items.insert(['a', 'b', 'c'].map((name, id) => ({ id, contact: address(name) })));
      const count = (condition: string, parameters: object) =>
        items.createQueryBuilder('i').where(condition, parameters).getCount();
      expect(await count('i.contact = :one', { one: address('a') })).toBe(1);
      expect(await count('i.contact IN (:...list)', { list: [address('a'), address('c')] })).toBe(2);
    });

    it('convert a class by its column, and refuse it where two could be meant', async () => {
      const upper = c.valueObject(Email, c.text(), { encode: (e) => e.reveal().toUpperCase(), decode: Email.parse });
      const { items } = await openItems(database, { contact: converted(email), loud: converted(upper) });
      await items.insert({ id: 1, contact: address('b'), loud: address('a') });
      const count = (condition: string) =>
        items
          .createQueryBuilder('i')
          .where(condition, { v: address('a') })
          .getCount();
      expect(await count('i.loud = :v')).toBe(1);
      const error = await rejectionOf(() => count('trim(i.loud) = :v'));
      expect(error.message).toContain('toDatabase');
    });

    it('use toDatabase and fromDatabase for the rest', async () => {
      const { dataSource, items } = await openItems(database, {
        n: converted(cents),
        big: converted(c.int64()),
        doc: converted(c.json()),
      });
      await items.insert({ id: 1, n: 7, big: BIG, doc: '123' });
      const row = await items
        .createQueryBuilder('i')
        .select(['i.n', 'i.doc'])
        .addSelect('i.big', 'renamed')
        .where('i.n = :n', { n: toDatabase<any, 'n'>(dataSource, 'item', 'n', 7) })
        .getRawOne();
      const read = (property: string, raw: unknown) => fromDatabase<any, string>(dataSource, 'item', property, raw);
      expect([read('n', row.i_n), read('big', row.renamed), read('doc', row.i_doc)]).toEqual([7, BIG, '123']);
      expect(read('doc', (await dataSource.query('select doc from item'))[0].doc)).toBe('123');
      expect((await rejectionOf(() => read('missing', 1))).code).toBe('INVALID_DEFINITION');
      expect((await rejectionOf(() => read('n', row.n))).code).toBe('MISSING_VALUE');
    });
  });
});
