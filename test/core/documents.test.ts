import * as c from 'orm-converters';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { BIG, bytesOf, Email, email, price, Status, status } from '../support/domain.js';
import { codeOf, failureOf } from '../support/failure.js';

const nested = (levels: number) => JSON.parse('['.repeat(levels) + ']'.repeat(levels));
const withProto = (value: unknown) => JSON.parse(`{"__proto__":${JSON.stringify(value)}}`);

describe('json', () => {
  const json = c.json<any>();

  it.each([new Date(0), new Map(), new Set(), 1n, () => 1, Symbol(), bytesOf(), Email.parse('a@b'), undefined])(
    'refuses %o, with its path',
    (value) => {
      expect(failureOf(() => json.encode({ 'a b': [{}, { c: [value] }] }))).toMatchObject({
        code: 'NOT_JSON',
        path: '["a b"][1].c[0]',
      });
    },
  );

  it('refuses NaN, a lone surrogate, a hole and a cycle, but not a repeated object', () => {
    const [cycle, shared]: any[] = [{}, { a: 1 }];
    cycle.self = [cycle];
    expect([[NaN], { '\ud800': 1 }, new Array(1)].map((value) => codeOf(() => json.encode(value)))).toEqual([
      'OUT_OF_RANGE',
      'INVALID_CHARACTER',
      'NOT_JSON',
    ]);
    expect(failureOf(() => json.encode(cycle))).toMatchObject({ code: 'NOT_JSON', path: 'self[0]' });
    expect(json.encode([shared, shared])).toEqual([shared, shared]);
  });

  it('takes an undefined property for an absent one', () => {
    expect(json.encode({ a: undefined })).toStrictEqual({});
    expect([json.equals({ a: undefined }, {}), json.equals({}, { a: null })]).toEqual([true, false]);
  });

  it('ignores key order and respects array order', () => {
    expect(json.equals({ a: 1, b: [1, 2] }, { b: [1, 2], a: 1 })).toBe(true);
    for (const other of [{ a: 1, b: [2, 1] }, { a: '1', b: [1, 2] }, { a: 1, b: { 0: 1, 1: 2 } }, { a: 1 }]) {
      expect([json.equals({ a: 1, b: [1, 2] }, other), json.equals(other, { a: 1, b: [1, 2] })]).toEqual([
        false,
        false,
      ]);
    }
    expect(json.equals({}, new Map())).toBe(false);
  });

  it('stops at 500 levels in every method', () => {
    expect(json.equals(json.snapshot(json.decode(json.encode(nested(500)))), nested(500))).toBe(true);
    for (const levels of [501, 100_000]) {
      const [a, b] = [nested(levels), nested(levels)];
      for (const fail of [json.encode, json.decode, json.snapshot, (value: unknown) => json.equals(value, b)]) {
        expect(codeOf(() => fail(a))).toBe('TOO_DEEP');
      }
    }
  });

  describe.each([
    ['Zod', z.object({ sizes: z.array(z.number().min(1)), theme: z.string().trim().default('light') })],
    [
      'Valibot',
      v.object({
        sizes: v.array(v.pipe(v.number(), v.minValue(1))),
        theme: v.optional(v.pipe(v.string(), v.trim()), 'light'),
      }),
    ],
  ])('with a %s schema', (_, schema) => {
    const settings = c.json<any>({ schema });

    it('checks writes and reads', () => {
      for (const check of [settings.encode, settings.decode]) {
        expect(failureOf(() => check({ sizes: [1, 0] }))).toMatchObject({
          code: 'VALIDATION_FAILED',
          path: 'sizes[1]',
        });
      }
    });

    it('fills in defaults, and keeps the keys that the schema strips', () => {
      const expected = { sizes: [1], theme: 'light', newer: true };
      expect(settings.decode({ sizes: [1], newer: true })).toEqual(expected);
      expect(settings.encode({ sizes: [1], newer: true })).toEqual(expected);
    });

    it('refuses a write that would not read back', () => {
      expect(failureOf(() => settings.encode({ sizes: [], theme: ' a' }))).toMatchObject({
        code: 'VALIDATION_FAILED',
        path: 'theme',
      });
    });
  });

  it('refuses a schema that is asynchronous, makes a Date, or is none', () => {
    expect(codeOf(() => c.json({ schema: z.string().refine(async () => true) }).encode('a'))).toBe('CALLBACK_FAILED');
    expect(codeOf(() => c.json({ schema: z.coerce.date() }).decode('2024-03-09'))).toBe('NOT_JSON');
    expect(codeOf(() => c.json({ schema: {} as never }))).toBe('INVALID_DEFINITION');
  });
});

describe('object', () => {
  const line = c.object({ price, note: c.optional(c.text()), sentAt: c.nullable(c.timestamp()) });

  it('reads null for an optional field, and a missing nullable one', () => {
    expect(line.decode({ price: '1', note: null })).toStrictEqual({ price: '1.00', sentAt: null });
    expect(failureOf(() => line.decode({}))).toMatchObject({ code: 'MISSING_VALUE', path: 'price' });
    const both = c.object({
      a: c.optional(c.nullable(c.int())),
      b: c.nullable(c.optional(c.int())),
      j: c.optional(c.json()),
    });
    for (const model of [{}, { a: null, b: null, j: null }])
      expect(both.decode(both.encode(model))).toStrictEqual(model);
  });

  it("compares with each field's own equals, and by unknown keys too", () => {
    const model = { price: '1.5', sentAt: new Date(0) };
    expect(line.equals(model, { sentAt: new Date(0), price: '1.50', note: undefined })).toBe(true);
    for (const change of [{ sentAt: null }, { note: '' }, { newer: 1 }]) {
      expect([line.equals(model, { ...model, ...change }), line.equals({ ...model, ...change }, model)]).toEqual([
        false,
        false,
      ]);
    }
  });

  it('keeps unknown keys through a copy and a snapshot, and refuses those that are not JSON', () => {
    const model: any = line.decode({ price: '1.00', sentAt: null, newer: [1] });
    const copy = line.snapshot(model);
    model.newer.push(2);
    expect(line.encode({ ...copy, price: '2' })).toEqual({ price: '2.00', sentAt: null, newer: [1] });
    expect(failureOf(() => line.encode({ ...model, newer: new Date() }))).toMatchObject({
      code: 'NOT_JSON',
      path: 'newer',
    });
  });

  it.each([[], new Map(), new Date(0), 5])('refuses %o', (value: any) => {
    expect(codeOf(() => c.object({}).encode(value))).toBe('WRONG_TYPE');
  });

  it("does not take Object's own members for fields", () => {
    expect(c.object({ constructor: c.optional(c.text()) }).encode({} as never)).toStrictEqual({});
  });

  it('reads JSON text at the top level only', () => {
    expect(line.decode('{"price":"1"}' as never).price).toBe('1.00');
    expect(codeOf(() => c.array(line).decode(['{"price":"1"}']))).toBe('WRONG_TYPE');
  });
});

it.each<[string, c.Converter<any>]>([
  ['json', c.json()],
  ['an unknown key', c.object({})],
  ['a field', c.object({ ['__proto__']: c.json() })],
  ['record', c.record(c.json())],
])('keeps __proto__ as data in %s', (_, converter) => {
  const model = converter.snapshot(converter.decode(withProto({ polluted: 1 })));
  expect(JSON.stringify(converter.encode(model))).toBe('{"__proto__":{"polluted":1}}');
  expect(model.polluted).toBeUndefined();
  expect([converter.equals(model, withProto({ polluted: 2 })), converter.equals(withProto({}), {})]).toEqual([
    false,
    false,
  ]);
});

it('limits the depth of a definition', () => {
  const arrays = (levels: number) => Array.from({ length: levels }).reduce<any>((inner) => c.array(inner), c.int());
  expect(arrays(500).decode(nested(500))).toEqual(nested(500));
  expect(codeOf(() => arrays(100_000))).toBe('TOO_DEEP');
});

it('array stores an absent item as null, unless null means something else', () => {
  const sparse = c.array(c.optional(c.int()));
  expect([sparse.encode([undefined]), sparse.decode([null])]).toEqual([[null], [undefined]]);
  expect(codeOf(() => c.array(c.optional(c.nullable(c.int()))).encode([undefined]))).toBe('MISSING_VALUE');
  expect(codeOf(() => c.array(c.int()).encode(new Array(1)))).toBe('MISSING_VALUE');
});

describe('set', () => {
  const emails = c.set(email);
  const setOf = (...names: string[]) => new Set(names.map((name) => Email.parse(`${name}@x`)));

  it('ignores order, and counts equal items once', () => {
    expect(emails.encode(setOf('b', 'a', 'b'))).toEqual(['a@x', 'b@x']);
    expect(emails.decode(['a@x', 'a@x']).size).toBe(1);
    expect(emails.equals(setOf('a', 'b'), setOf('b', 'a', 'a'))).toBe(true);
    expect([emails.equals(setOf('a'), setOf('a', 'b')), emails.equals(setOf('a', 'b'), setOf('a'))]).toEqual([
      false,
      false,
    ]);
    expect(codeOf(() => emails.encode([] as never))).toBe('WRONG_TYPE');
  });

  it("honours an item's looser equals", () => {
    const anyCase = c.converter(c.text(), {
      encode: String,
      decode: String,
      equals: (a, b) => a.toLowerCase() === b.toLowerCase(),
    });
    expect(c.set(anyCase).equals(new Set(['a', 'b']), new Set(['B', 'a']))).toBe(true);
  });

  it('compares with a number of calls that is linear in its size', () => {
    let calls = 0;
    const counted = c.set(c.converter(c.int(), { encode: (n: number) => (calls++, n), decode: Number }));
    const items = Array.from({ length: 2000 }, (_, index) => index);
    expect(counted.equals(new Set(items), new Set([...items].reverse()))).toBe(true);
    expect(counted.equals(new Set(items), new Set(items.map((n) => n + 5000)))).toBe(false);
    expect(calls).toBeLessThanOrEqual(6 * 2000);
  });
});

describe('union', () => {
  const payment = c.union('method', { card: c.object({ limit: c.int64() }), cash: c.object({}) });

  it('converts by the tag', () => {
    expect(payment.encode({ method: 'card', limit: BIG })).toEqual({ method: 'card', limit: '9007199254740993' });
    expect(payment.equals({ method: 'cash' }, { method: 'card', limit: 1n })).toBe(false);
    for (const method of ['gift', 'constructor', undefined]) {
      expect(failureOf(() => payment.decode({ method } as never))).toMatchObject({
        code: 'UNKNOWN_MEMBER',
        path: 'method',
      });
    }
  });

  it('takes a class for each variant', () => {
    class Circle {
      readonly kind = 'circle';
      constructor(readonly radius: number) {}
    }
    const circle = c.valueObject(Circle, c.object({ r: c.int() }), {
      encode: ({ radius }) => ({ r: radius }),
      decode: ({ r }) => new Circle(r),
    });
    const shape = c.union('kind', { circle });
    const loaded = shape.decode(shape.encode(new Circle(2)));
    expect(loaded).toStrictEqual(new Circle(2));
    expect([shape.encode(loaded), shape.equals(loaded, new Circle(2))]).toEqual([{ kind: 'circle', r: 2 }, true]);
  });

  it('refuses a variant that is no object', () =>
    expect(codeOf(() => c.union('k', { a: c.int() }))).toBe('INVALID_DEFINITION'));
});

describe('delimited', () => {
  const tags = c.delimited(c.text(), { separator: ';' });

  it('reads spaces and empty entries, and other kinds of item', () => {
    expect([tags.decode('a; b;'), tags.decode(' ')]).toEqual([['a', 'b'], []]);
    expect(c.delimited(status, { separator: ', ' }).decode('paid,Pending')).toEqual([Status.Paid, Status.Pending]);
    const blobs = c.delimited(c.bytes(), { separator: ' ' });
    expect(blobs.decode(blobs.encode([bytesOf(1), bytesOf(2)]))).toEqual([bytesOf(1), bytesOf(2)]);
  });

  it.each(['', ' a', 'a\n', 'a;b'])('refuses the item %o', (item) => {
    expect(failureOf(() => tags.encode(['ok', item]))).toMatchObject({ code: 'INVALID_CHARACTER', path: '[1]' });
  });

  it('refuses an item that would run into a long separator, and items that are no scalars', () => {
    expect(codeOf(() => c.delimited(c.text(), { separator: '::' }).encode(['a:', 'b']))).toBe('INVALID_CHARACTER');
    expect(codeOf(() => c.delimited(c.json(), { separator: ';' }))).toBe('INVALID_DEFINITION');
    expect(codeOf(() => c.delimited(c.text(), { separator: '' }))).toBe('INVALID_DEFINITION');
  });
});

describe('at the edge of an API', () => {
  const order = c.object({ id: c.int64(), status, lines: c.array(c.object({ qty: c.int(), data: c.bytes() })) });
  const model = { id: BIG, status: Status.Paid, lines: [{ qty: 1, data: bytesOf(104) }] };
  const json = { id: '9007199254740993', status: 'Paid', lines: [{ qty: 1, data: 'aA==' }] };

  it('spells a model as a stored document does', () => {
    expect([c.toJson(order, model), c.fromJson(order, json)]).toEqual([json, model]);
    expect([c.toJson(c.bytes(), bytesOf(104)), c.fromJson(c.bytes(), 'aA==')]).toEqual(['aA==', bytesOf(104)]);
  });

  it("refuses a client's date that a Date would cut, which a stored one may be", () => {
    const fine = '2025-01-01T00:00:00.123456Z';
    const cases: [c.Converter<any>, unknown][] = [
      [c.timestamp(), fine],
      [c.dateAsString(), fine],
      [c.dateAsTicks(), '638712864001234560'],
      [c.delimited(c.timestamp(), { separator: ';' }), fine],
      [c.withLegacy(c.timestamp(), c.dateAsString()), fine],
      [c.withFallback(c.timestamp(), () => new Date(0)), fine],
    ];
    for (const [converter, given] of cases) expect(codeOf(() => c.fromJson(converter, given))).toBe('PRECISION_LOSS');
    const { validate } = c.schemaOf(c.object({ at: c.array(c.timestamp()) }))['~standard'];
    expect(validate({ at: [fine] })).toMatchObject({ issues: [{ path: ['at', 0] }] });
    expect(c.fromJson(c.timestamp(), '2025-01-01T00:00:00.123000Z')).toEqual(new Date(fine));
    expect(c.timestamp().decode(fine)).toEqual(new Date(fine));
  });

  it('gives a Standard Schema that reports the path', () => {
    const { validate } = c.schemaOf(order)['~standard'];
    expect(validate(json)).toEqual({ value: model });
    expect(validate({ ...json, lines: [{ qty: '1', data: '' }] })).toEqual({
      issues: [{ message: expect.stringContaining('expected a JSON number'), path: ['lines', 0, 'qty'] }],
    });
    for (const bad of [null, JSON.stringify(json), { ...json, id: 1 }]) expect(validate(bad)).toHaveProperty('issues');
  });
});
