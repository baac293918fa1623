import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, it } from 'vitest';
import { rejectionOf } from '../support/failure.js';
import { newRing } from '../support/keys.js';
import { onEachStore, type Filter, type Operator } from '../support/stores.js';

enum S {
  Pending,
  Paid,
  Sent,
}

const at = (clock: string) => new Date(`2025-05-06T${clock}Z`);
const same = (value: any) => value;
const REFUSED = 'UNSUPPORTED_FILTER';

/** `[not] [path] operator`, its operand, and the rows that it finds. */
type Ask = [string, unknown, number[] | typeof REFUSED];
interface Case {
  converter: c.Converter<any>;
  /** The column's texts. */
  rows: (string | null)[];
  asks: Ask[];
  only?: 'sqlite' | 'postgres';
  type?: string;
  /** Placeholders are refused here. */
  isDirect?: boolean;
}

const dateTexts = (converter: c.Converter<any>): Case => ({
  converter,
  only: 'sqlite',
  rows: [
    ...['2025-05-06T07:00:00.000+00:00', '2025-05-06 07:00:00.250000', '2025-05-06 07:00:00.000'],
    ...['2025-05-07T01:00+18:00', '2025-05-06', 'n/a', '2025-02-30 07:00:00'],
  ],
  asks: [
    ['lt', at('12:00'), [1, 2, 3, 4, 5]],
    ['eq', at('07:00'), [1, 3, 4]],
    ['gt', at('07:00'), [2]],
    ['in', [at('07:00:00.250'), at('00:00')], [2, 5]],
  ],
});

const CASES: Record<string, Case> = {
  microseconds: {
    converter: c.timestamp(),
    rows: ['2025-05-06 07:00:00.123456+00', '2025-05-06 07:00:00.124+00'],
    asks: [
      ['gt', at('07:00:00.123'), [2]],
      ['lte', at('07:00:00.123'), [1]],
      ['eq', at('07:00:00.123'), [1]],
    ],
  },
  'other texts of a timestamp': dateTexts(c.timestamp()),
  'other texts of dateAsString': dateTexts(c.dateAsString()),
  'other texts of a time': {
    converter: c.timeOnly(),
    rows: ['07:00', '07:00:00.000', '07:00:00.250000'],
    asks: [
      ['eq', '07:00:00', [1, 2]],
      ['gt', '07:00:00', [3]],
    ],
  },
  'other texts of an Instant': {
    converter: c.temporal(Temporal.Instant),
    rows: ['2025-05-06T15:00:00.000001+08:00', '2025-05-06 07:00:00.000+00:00'],
    asks: [
      ['eq', Temporal.Instant.from('2025-05-06T07:00:00.000001Z'), [1]],
      ['lt', Temporal.Instant.from('2025-05-06T07:00:00.000000001Z'), [2]],
    ],
  },
  'a bound between two seconds': {
    converter: c.dateAsEpoch({ unit: 's', truncate: true }),
    rows: [String(+at('14:00') / 1000)],
    asks: [
      ['lt', at('14:00:00.500'), [1]],
      ['gte', at('14:00:00.500'), []],
    ],
  },
  'the same without truncate': {
    converter: c.dateAsEpoch({ unit: 's' }),
    rows: [String(+at('14:00') / 1000)],
    asks: [['between', [at('13:59:59.500'), at('14:00:00.500')], [1]]],
  },
  'a bound that is finer or greater than the column': {
    converter: c.decimal({ precision: 5, scale: 2 }),
    rows: ['4.34', '4.35', null],
    isDirect: true,
    asks: [
      ['gt', '4.345', [2]],
      ['lte', '4.345', [1]],
      ['lt', '1000000', [1, 2]],
      ['not gt', '1000000', [1, 2]],
    ],
  },
  'the last instant of a day in a field': {
    converter: c.object({ at: c.timestamp() }),
    rows: ['{"at":"2025-05-06T23:59:59.9999999Z"}'],
    asks: [['at eq', at('23:59:59.999'), [1]]],
  },
  'items in an older format': {
    converter: c.array(c.withLegacy(c.enumAsString(S), c.enumAsInt(S))),
    rows: ['[1]', '["Paid"]', '[2]', 'null'],
    asks: [
      ['includes', S.Paid, [1, 2]],
      ['not includes', S.Paid, [3]],
    ],
  },
  'a missing nullable field': {
    converter: c.object({ a: c.int(), b: c.nullable(c.text()) }),
    rows: ['{"a":1}', '{"b":null,"a":1.0}', '{"a":1,"b":""}', '{"a":1,"c":1}'],
    asks: [['eq', { a: 1, b: null }, [1, 2]]],
  },
  'a missing field that is not the same as a null one': {
    converter: c.object({ a: c.optional(c.nullable(c.int())) }),
    rows: ['{}', '{"a":null}', '{"a":"n/a"}'],
    asks: [
      ['eq', {}, [1]],
      ['eq', { a: null }, [2]],
    ],
  },
  'floats that differ in their last digit': {
    converter: c.set(c.float()),
    rows: ['[0.3]', '[0.30000000000000004]', '[2.0,1,2]'],
    asks: [
      ['eq', new Set([0.1 + 0.2]), [2]],
      ['includes', 0.3, [1]],
      ['eq', new Set([1, 2]), [3]],
    ],
  },
  'plain JSON inside a document': {
    converter: c.array(c.json()),
    rows: ['[{"b":1,"a":[null]},null]', '[{"a":[],"b":1},null]'],
    asks: [['eq', [{ a: [null], b: 1 }, null], [1]]],
  },
  'a missing key of a record': {
    converter: c.record(c.nullAs(c.int(), () => 0)),
    rows: ['{}', '{"n":null}', '{"n":0}'],
    asks: [['n eq', 0, [2, 3]]],
  },
  'nullAs under a pattern': {
    converter: c.nullAs(c.text(), () => 'none'),
    rows: [null, 'some'],
    asks: [
      ['not like', 's%', [1]],
      ['like', 'no%', [1]],
    ],
  },
  'nullAs over a JSON null': {
    converter: c.nullAs(c.array(c.text()), () => ['new']),
    rows: ['null', null, '[]'],
    asks: [
      ['includes', 'new', [1, 2]],
      ['eq', ['new'], [1, 2]],
    ],
  },
  'a JSON null': {
    converter: c.json(),
    rows: ['null', null, '"null"'],
    asks: [
      ['null', null, [1, 2]],
      ['not null', null, [3]],
    ],
  },
  'a document that was encoded twice': {
    converter: c.object({ n: c.int() }),
    rows: [JSON.stringify('{"n":1}'), JSON.stringify('{"n": 2}')],
    asks: [
      ['n eq', 1, [1]],
      ['not n eq', 1, [2]],
      ['eq', { n: 2 }, [2]],
    ],
  },
  'a wrapper that may not be queried': {
    converter: c.converter(c.object({ n: c.int() }), { encode: same, decode: same, queryable: 'none' }),
    rows: ['{"n":1}'],
    asks: [['n eq', 1, REFUSED]],
  },
  'a wrapper over a numeric enum': {
    converter: c.converter(c.enumAsString(S), { encode: (n: number) => n - 10, decode: (member) => member + 10 }),
    rows: ['Pending', 'Paid', 'Sent'],
    asks: [['lte', 11, [1, 2]]],
  },
  'an encode with a random part': {
    converter: c.converter(c.text(), { encode: (text: string) => text + Math.random(), decode: same }),
    rows: ['secret0.5'],
    asks: [['eq', 'secret', REFUSED]],
  },
  'odd values in a number field': {
    converter: c.object({ n: c.int() }),
    rows: ['{"n":5}', '{"n":"n/a"}', '{"n":null}', '{"n":{}}', 'null', '[]', '"[object Object]"', '"{n: 1}"', '7'],
    asks: [
      ['n gt', 1, [1]],
      ['n lt', 9, [1]],
      ['not n lt', 1, [1]],
      ['eq', { n: 5 }, [1]],
    ],
  },
  'malformed text': {
    converter: c.object({ n: c.int(), tags: c.array(c.text()) }),
    type: 'text',
    rows: ['{"n":5,"tags":["a"]}', '{"n":', ''],
    asks: [
      ['n gt', 1, [1]],
      ['tags includes', 'a', [1]],
      ['eq', { n: 5, tags: ['a'] }, [1]],
    ],
  },
  'separators that JSON would escape': {
    converter: c.delimited(c.text(), { separator: 'n', trim: false }),
    rows: ['a\nbn"\\', 'b', ''],
    asks: [
      ['includes', 'b', [2]],
      ['includes', '"\\', [1]],
      ['not includes', '', [1, 2, 3]],
    ],
  },
  'booleans as numbers and as text': {
    converter: c.withLegacy(c.bool(), c.boolAsString({ true: 'Y', false: 'N' })),
    only: 'sqlite',
    rows: ['1', 'Y', 'N', '0'],
    asks: [
      ['eq', true, [1, 2]],
      ['not eq', true, [3, 4]],
    ],
  },
  'dates as text and as numbers': {
    converter: c.withLegacy(c.dateAsString(), c.dateAsEpoch({ unit: 's' })),
    rows: ['2025-05-06T07:00:00.000Z', String(+at('07:00') / 1000), '0'],
    asks: [
      ['eq', at('07:00'), [1, 2]],
      ['not eq', at('07:00:00.500'), [1, 2, 3]],
    ],
  },
  'UUIDs in both cases': {
    converter: c.withLegacy(c.uuidAsString(), c.uuidAsString({ upperCase: true })),
    rows: ['0a000000-0000-4000-8000-000000000000', '0A000000-0000-4000-8000-000000000000'],
    asks: [['eq', '0a000000-0000-4000-8000-000000000000', [1, 2]]],
  },
};

function filterOf(column: string, [words, operand]: Ask): Filter {
  const path = words.replace(/^not /, '').split(' ');
  return { operator: path.pop() as Operator, at: [column, ...path], operand, not: words.startsWith('not ') };
}

onEachStore((open, database) => {
  const fill = (column: string, rows: Case['rows']) => {
    const values = rows.map((text, index) => `(${index + 1}, ${text === null ? 'NULL' : `'${text}'`})`);
    return database.exec(`delete from item; insert into item (id, ${column}) values ${values}`);
  };

  it('finds the rows that read as a match', async () => {
    const cases = Object.entries(CASES).filter(([, { only = database.dialect }]) => only === database.dialect);
    const byColumn = <T>(map: (each: Case) => T) =>
      Object.fromEntries(cases.map(([, each], n) => [`c${n}`, map(each)]));
    const store = await open(
      byColumn(({ converter }) => converter),
      byColumn(({ type }) => type),
    );
    for (const [index, [name, { rows, asks, isDirect }]] of cases.entries()) {
      await fill(`c${index}`, rows);
      for (const ask of asks) {
        for (const way of ['find', 'findByText', ...(isDirect ? [] : (['findPrepared'] as const))] as const) {
          const answer = await store[way]?.(filterOf(`c${index}`, ask))?.catch(
            (error) => error.code ?? String(error.cause ?? error),
          );
          if (answer) expect.soft(answer, `${name}: ${ask[0]} by ${way}`).toEqual(ask[2]);
        }
      }
    }
  });

  it('finds a null that is encrypted, or refuses where its ciphertext is random', async () => {
    const secret = (deterministic: boolean) =>
      c.object({ note: encrypted(c.nullable(c.text()), { keyring: newRing, deterministic }) });
    const store = await open({ fixed: secret(true), random: secret(false) });
    await store.insert([null, 'a'].map((note) => ({ fixed: { note }, random: { note } })));
    expect(await store.find(filterOf('fixed', ['note null', null, []]))).toEqual([1]);
    expect((await rejectionOf(() => store.find(filterOf('random', ['note null', null, []])))).code).toBe(REFUSED);
  });

  it('reads the word null as an older list', async () => {
    const tags = c.withLegacy(c.array(c.text()), c.delimited(c.text(), { separator: ',' }));
    const store = await open({ tags }, { tags: 'text' });
    await fill('tags', ['null', null]);
    expect((await store.load()).map((row) => row.tags)).toEqual([['null'], null]);
    expect(await store.find(filterOf('tags', ['null', null, []]))).toEqual([2]);
  });

  it('says which operation failed', async () => {
    const store = await open({ doc: c.object({ n: c.int() }), tags: c.array(c.int()), n: c.int() });
    await fill('doc', ['{"n":"n/a"}']);
    const operationOf = async (work: () => unknown) => (await rejectionOf(work)).operation;
    expect(await operationOf(store.load)).toBe('read');
    expect(await operationOf(() => store.update(1, { doc: { n: 0.5 } }))).toBe('write');
    expect(await operationOf(() => store.insert([{ n: 'a' }]))).toBe('write');
    const asks: [string, string, unknown][] = [
      ['n', 'eq', 'a'],
      ['n', 'in', [1, 'a']],
      ['n', 'gt', 'a'],
      ['doc', 'eq', { n: 'a' }],
      ['doc', 'n eq', 'a'],
      ['doc', 'gt', { n: 1 }],
      ['tags', 'includes', 'a'],
    ];
    for (const [column, words, operand] of asks) {
      for (const way of ['find', 'findByText', 'findPrepared'] as const) {
        const failure = await store[way]?.(filterOf(column, [words, operand, []]))?.catch(same);
        if (failure) expect.soft(failure.operation, `${column} ${words} by ${way}`).toBe('filter');
      }
    }
  });

  it('narrows a filter on dates with an index', async () => {
    const columns = {
      moment: c.timestamp(),
      exact: c.timestamp({ strict: true }),
      iso: c.dateAsString(),
      ticks: c.dateAsTicks(),
      bits: c.dateAsBinary(),
    };
    const store = await open(columns);
    const day = (count: number) => new Date(+at('07:00') + count * 86_400_000);
    const names = Object.keys(columns);
    await store.insert(Array.from({ length: 100 }, (_, n) => Object.fromEntries(names.map((name) => [name, day(n)]))));
    for (const name of names) await database.exec(`create index by_${name} on item (${name})`);
    if (database.isPostgres) await database.exec('set enable_seqscan = off');
    const asks: [string, unknown][] = [
      ['eq', day(50)],
      ['in', [day(5), day(50)]],
      ['between', [day(50), day(52)]],
      ['gt', day(98)],
      ['lte', day(1)],
    ];
    for (const name of names) {
      for (const [words, operand] of asks) {
        const plan = await store.explain(filterOf(name, [words, operand, []]));
        const search = database.by({
          sqlite: `SEARCH \\w+ USING (COVERING )?INDEX by_${name}`,
          postgres: `Index Cond: \\(+${name} `,
        });
        expect.soft(plan, `${name} ${words}`).toMatch(new RegExp(search));
      }
    }
    if (database.isPostgres) await database.exec('reset enable_seqscan');
  });

  describe('a long list', () => {
    const count = (length: number) => Array.from({ length }, (_, index) => index);

    it('of aliased members, dates or documents is answered', async () => {
      const status = c.enumAsString(S, { aliases: { Paid: [...'abcdefg'] } });
      const store = await open({
        status,
        at: c.timestamp(),
        doc: c.object({ n: c.int() }),
        list: c.array(c.timestamp()),
      });
      const dates = count(2000).map((n) => new Date(n));
      await store.insert([{ status: S.Paid, at: dates[7], doc: { n: 7 }, list: dates }]);
      const ask = (column: string, words: string, operand: unknown) =>
        store.find(filterOf(column, [words, operand, []]));
      expect(await ask('status', 'in', count(10_000).fill(S.Paid))).toEqual([1]);
      expect(await ask('at', 'in', dates)).toEqual([1]);
      expect(
        await ask(
          'doc',
          'in',
          count(2000).map((n) => ({ n })),
        ),
      ).toEqual([1]);
      expect(await ask('list', 'eq', dates)).toEqual([1]);
    });

    it("names the database's limit", async () => {
      const store = await open({ n: c.text() });
      const limit = database.by({ sqlite: 32_766, postgres: 65_535 });
      const error = await rejectionOf(() => store.find(filterOf('n', ['in', count(limit + 1).map(String), []])));
      expect(error).toMatchObject({ code: REFUSED, operation: 'filter' });
      expect(error.message).toContain(String(limit));
    });
  });
});
