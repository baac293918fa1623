import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { expect, it } from 'vitest';
import { Access, BIG, cents, Currency, money, php, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { quoted } from '../support/golden.js';
import { newRing, oldRing } from '../support/keys.js';
import { onEachStore, type Filter, type Operator } from '../support/stores.js';

const is = (at: Filter['at'], operator: Operator, operand: unknown, not = false) => ({ at, operator, operand, not });
const AWKWARD = [
  "it's",
  'a"b',
  'a.b',
  '$',
  '$1',
  'a\\b',
  'a\\"',
  '[0]',
  ':id',
  '?',
  '{a,b}',
  ' ',
  '',
  '0',
  'i.id',
  'é🙂',
  '%',
];

onEachStore((open, database) => {
  const leave = (...values: string[]) =>
    database.exec(`insert into item (id, v) values ${values.map((text, i) => `(${i + 1}, ${quoted(text)})`).join()}`);

  it('compares each field in its own type', async () => {
    const store = await open({ v: c.object({ total: money, id: c.int64(), at: c.timestamp() }) });
    const at = new Date('2024-03-09T14:05:00Z');
    await store.insert([
      { v: { total: php('9.00'), id: BIG, at } },
      { v: { total: php('100.50'), id: BIG - 1n, at: new Date(+at + 1) } },
    ]);
    expect(await store.find(is(['v', 'total', 'amount'], 'gt', '10'))).toEqual([2]);
    expect(await store.find(is(['v', 'total', 'amount'], 'eq', '100.5'))).toEqual([2]);
    expect(await store.find(is(['v', 'total', 'currency'], 'eq', Currency.PHP))).toEqual([1, 2]);
    expect(await store.find(is(['v', 'total'], 'eq', php('9')))).toEqual([1]);
    expect(await store.find(is(['v', 'id'], 'eq', BIG))).toEqual([1]);
    expect(await store.find(is(['v', 'at'], 'gt', at))).toEqual([2]);
    expect(await store.sorted(['v', 'total', 'amount'], 'DESC')).toEqual([2, 1]);
    expect(await store.find(is(['v', 'total', 'amount'], 'gt', '0.001'))).toEqual([1, 2]);
    expect(await rejectionOf(() => store.find(is(['v', 'total', 'amount'], 'eq', '0.001')))).toMatchObject({
      code: 'PRECISION_LOSS',
      operation: 'filter',
      column: 'v',
    });
    expect((await rejectionOf(() => store.find(is(['v', 'totl'], 'eq', 1)))).message).toContain('totl');
  });

  it('compares dates that another program left in a document as instants', async () => {
    const store = await open({ v: c.object({ at: c.timestamp() }) });
    const spellings = [
      '2024-03-09T22:05:00+08:00',
      '2024-03-09 14:05:00',
      '2024-03-09T14:05:00Z',
      '2024-03-09T15:00:00+02:00',
    ];
    await leave(...spellings.map((at) => JSON.stringify({ at })));
    expect(await store.find(is(['v', 'at'], 'eq', new Date('2024-03-09T14:05Z')))).toEqual([1, 2, 3]);
    expect(await store.find(is(['v', 'at'], 'lt', new Date('2024-03-09T14:05Z')))).toEqual([4]);
  });

  it('keeps field names and operands as text', async () => {
    const shape = Object.fromEntries(AWKWARD.map((key) => [key, c.optional(c.text())]));
    const store = await open({ v: c.object(shape), r: c.record(c.text()), list: c.array(c.text()) });
    await store.insert(AWKWARD.map((text) => ({ v: { [text]: text }, r: { [text]: text }, list: [text] })));
    for (const [index, text] of AWKWARD.entries()) {
      expect(await store.find(is(['v', text], 'in', AWKWARD)), text).toEqual([index + 1]);
      expect(await store.find(is(['r', text], 'eq', text)), text).toEqual([index + 1]);
      expect(await store.find(is(['list'], 'includes', text)), text).toEqual([index + 1]);
    }
  });

  it('reaches into unions, arrays and plain JSON', async () => {
    const payment = c.union('method', { card: c.object({ fee: c.int() }), cash: c.object({}) });
    const store = await open({ v: payment, list: c.array(money), free: c.json() });
    await store.insert([
      { v: { method: 'card', fee: 10 }, list: [php('1')], free: { a: { b: 1 } } },
      { v: { method: 'cash' }, list: [php('2'), php('1')], free: { a: { b: '1' } } },
    ]);
    expect(await store.find(is(['v', 'method'], 'eq', 'cash'))).toEqual([2]);
    expect(await store.find(is(['v', 'fee'], 'gt', 9))).toEqual([1]);
    expect(await store.find(is(['list', 0, 'amount'], 'eq', '2'))).toEqual([2]);
    expect(await store.find(is(['list'], 'includes', php('1')))).toEqual([1, 2]);
    expect(await store.find(is(['free', 'a', 'b'], 'eq', '1'))).toEqual([2]);
  });

  it('refuses a field that the variants of a union store differently', async () => {
    const [a, b] = [c.object({ n: cents, zero: c.nullAs(c.int(), () => 0) }), c.object({ n: c.int() })];
    const store = await open({ v: c.union('kind', { a, b }) });
    for (const key of ['n', 'zero'])
      expect((await rejectionOf(() => store.find(is(['v', key], 'eq', 0)))).code).toBe('UNSUPPORTED_FILTER');
  });

  it('matches whole items, in which % and _ are plain characters', async () => {
    const store = await open({ v: c.delimited(c.text(), { separator: ';' }), list: c.array(c.text()) });
    const lists = [['dark red'], ['blue', 'red'], ['r_d', '%'], [], ['RED']];
    await store.insert([...lists.map((list) => ({ v: list, list })), {}]);
    for (const column of ['v', 'list']) {
      expect(await store.find(is([column], 'includes', 'red'))).toEqual([2]);
      expect(await store.find(is([column], 'includes', 'red', true))).toEqual([1, 3, 4, 5]);
      expect(await store.find(is([column], 'includes', 'r_d'))).toEqual([3]);
      expect(await store.find(is([column], 'includes', '%'))).toEqual([3]);
    }
    expect(await store.find(is(['v'], 'includes', 'blue;red'))).toEqual([]);
  });

  it('finds an item past the spaces that reading drops', async () => {
    const store = await open({ v: c.delimited(c.text(), { separator: ';' }) });
    await leave('a; b;', 'ab');
    expect(await store.find(is(['v'], 'includes', 'b'))).toEqual([1]);
  });

  it('finds a flag in any order and case, and inside a combined member', async () => {
    const store = await open({ v: c.flagsAsString({ Read: 1, Write: 2, ReadWrite: 3, Reader: 4 }) });
    await leave('write,READ', 'ReadWrite', 'Reader', 'Write');
    expect(await store.find(is(['v'], 'includes', Access.Read))).toEqual([1, 2]);
    expect(await store.find(is(['v'], 'includes', Access.Read | Access.Write, true))).toEqual([3, 4]);
  });

  it('covers aliases in ranges, fields and items', async () => {
    const aliased = c.enumAsString(Status, { aliases: { InTransit: ['Away'] } });
    const store = await open({ v: aliased, doc: c.object({ state: aliased, past: c.array(aliased) }) });
    await leave('Away', 'Pending', 'Paid');
    await database.exec(`update item set doc = '{"state":"Away","past":["Away"]}' where id = 1`);
    expect(await store.find(is(['v'], 'gt', Status.Pending))).toEqual([1, 3]);
    expect(await store.find(is(['v'], 'gt', Status.InTransit, true))).toEqual([1, 2, 3]);
    expect(await store.sorted(['v'])).toEqual([2, 3, 1]);
    await database.exec('insert into item (id) values (4)');
    expect(await store.find(is(['v'], 'lt', Status.Pending, true))).toEqual([1, 2, 3]);
    expect(await store.find(is(['doc', 'state'], 'eq', Status.InTransit))).toEqual([1]);
    expect(await store.find(is(['doc', 'past'], 'includes', Status.InTransit))).toEqual([1]);
    const whole = is(['doc'], 'eq', { state: Status.InTransit, past: [] });
    expect((await rejectionOf(() => store.find(whole))).code).toBe('UNSUPPORTED_FILTER');
  });

  it('finds a document whatever its key order and spacing', async () => {
    const store = await open({ v: c.json() });
    await leave(
      '{ "b": [1, 2.0], "a": {"y": null, "x": "1"} }',
      '{"a":{"x":1,"y":null},"b":[1,2]}',
      '{"a":{"x":"1"},"b":[1,2]}',
    );
    expect(await store.find(is(['v'], 'eq', { a: { x: '1', y: null }, b: [1, 2] }))).toEqual([1]);
    expect(await store.find(is(['v'], 'eq', { a: { x: '1', y: null }, b: [2, 1] }))).toEqual([]);
  });

  it('sorts string members as they are declared, and refuses a range on them', async () => {
    const store = await open({ v: c.enumAsString(['low', 'mid', 'high']) });
    await leave('high', 'low', 'mid');
    expect(await store.sorted(['v'])).toEqual([2, 3, 1]);
    expect((await rejectionOf(() => store.find(is(['v'], 'gt', 'low')))).code).toBe('UNSUPPORTED_FILTER');
  });

  it('finds an encrypted field under every key, and never looks inside ciphertext', async () => {
    const secret = (keyring = newRing) => encrypted(c.text(), { keyring, deterministic: true });
    const store = await open({
      v: c.object({ ssn: secret() }),
      sealed: encrypted(c.object({ status }), { keyring: newRing }),
    });
    await leave(
      ...[secret(oldRing).encode('1'), secret().encode('1'), secret().encode('2')].map((ssn) =>
        JSON.stringify({ ssn }),
      ),
    );
    expect(await store.find(is(['v', 'ssn'], 'eq', '1'))).toEqual([1, 2]);
    for (const filter of [
      is(['v', 'ssn'], 'gt', '1'),
      is(['sealed', 'status'], 'eq', Status.Paid),
      is(['sealed'], 'includes', 1),
    ]) {
      expect((await rejectionOf(() => store.find(filter))).code).toBe('UNSUPPORTED_FILTER');
    }
  });
});
