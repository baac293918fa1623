import * as c from 'orm-converters';
import { describe, expect, it, vi } from 'vitest';
import { cents, Currency, Email, email, money, Opaque, php, price, Status, status } from '../support/domain.js';
import { codeOf, failureOf } from '../support/failure.js';

describe('converter', () => {
  const same = { encode: (value: any) => value, decode: (value: any) => value };

  it('carries storage and queryable over, unless told otherwise', () => {
    expect(email).toMatchObject({ storage: { kind: 'text', maxLength: 254 }, queryable: 'order' });
    expect(c.converter(c.int(), { ...same, queryable: 'equality' }).queryable).toBe('equality');
    expect([cents.encode(7), cents.decode(700)]).toEqual([700, 7]);
  });

  it("checks what encode returns with the inner converter's limits", () => {
    expect(codeOf(() => cents.encode(2 ** 30))).toBe('OUT_OF_RANGE');
  });

  it.each([() => undefined, async () => 1, () => Promise.reject(new Error('late'))])(
    'refuses the function %s',
    (bad: any) => {
      expect(codeOf(() => c.converter(c.int(), { ...same, encode: bad }).encode(1))).toBe('CALLBACK_FAILED');
      expect(codeOf(() => c.converter(c.int(), { ...same, decode: bad }).decode(1))).toBe('CALLBACK_FAILED');
    },
  );

  it('never shows null or undefined to the application', () => {
    const spy = vi.fn(same.encode);
    const document = c.object({ a: c.optional(c.nullable(c.converter(c.json(), { encode: spy, decode: spy }))) });
    for (const model of [{}, { a: null }]) expect(document.decode(document.encode(model))).toStrictEqual(model);
    expect(codeOf(() => c.converter(c.json(), { encode: spy, decode: spy }).decode(null))).toBe('MISSING_VALUE');
    expect(codeOf(() => c.converter(c.int(), { encode: spy, decode: spy }).encode(null))).toBe('MISSING_VALUE');
    expect(spy).not.toHaveBeenCalled();
    expect(codeOf(() => c.converter(c.nullable(c.int()), same))).toBe('INVALID_DEFINITION');
  });

  it('uses a given equals and snapshot, also inside a document', () => {
    const loose = c.converter(c.text(), { ...same, equals: (a, b) => a.length === b.length, snapshot: () => 'copy' });
    expect(c.array(loose).equals(['a'], ['b'])).toBe(true);
    expect(c.array(loose).snapshot(['a'])).toEqual(['copy']);
  });

  it('builds on a hand-written or spread converter', () => {
    expect(c.array({ ...c.int(), decode: () => 9 }).decode([1])).toEqual([9]);
    expect(codeOf(() => c.array(c.int as never))).toBe('INVALID_DEFINITION');
  });
});

describe('valueObject', () => {
  it('compares and copies through the encoding, so private fields count', () => {
    expect(money.equals(php('1.5'), php('1.50'))).toBe(true);
    expect(money.equals(php('1.50'), php('1.51'))).toBe(false);
    const model = php('1.00');
    const copy = money.snapshot(model);
    model.reveal().amount = '2.00';
    expect(copy).toEqual(php('1.00'));
  });

  it('refuses what is no instance, in both directions', () => {
    expect(failureOf(() => email.encode(new Opaque('a@b') as Email)).message).toMatch(
      /Opaque.*expected an instance of Email/,
    );
    const forgetful = c.valueObject(Email, c.text(), { encode: String, decode: (text) => text as never });
    expect(codeOf(() => forgetful.decode('a@b'))).toBe('WRONG_TYPE');
    expect(codeOf(() => c.valueObject(undefined as never, c.text(), { encode: String, decode: String }))).toBe(
      'INVALID_DEFINITION',
    );
  });

  it("keeps a newer release's keys beside the instance, at any depth", () => {
    class Address {
      constructor(public city: string) {}
    }
    const address = c.valueObject(Address, c.object({ place: c.object({ city: c.text() }) }), {
      encode: ({ city }) => ({ place: { city } }),
      decode: ({ place }) => new Address(place.city),
    });
    const model = address.snapshot(address.decode({ place: { city: 'Cebu', zip: '6000' }, floor: 2 }));
    model.city = 'Davao';
    expect(address.encode(model)).toEqual({ place: { city: 'Davao', zip: '6000' }, floor: 2 });
    expect(address.encode(new Address('Cebu'))).toEqual({ place: { city: 'Cebu' } });
  });

  it("does not carry one row's keys to another on an interned instance", () => {
    const shared = php('1.00');
    const interned = c.converter(c.object({ currency: c.enumAsString(Currency) }), {
      encode: (model: typeof shared) => ({ currency: model.reveal().currency }),
      decode: () => shared,
    });
    interned.decode({ currency: 'PHP', secret: 1 });
    expect(interned.encode(shared)).toEqual({ currency: 'PHP' });
  });
});

it('branded is the inner converter itself', () => expect(c.branded<string>(price)).toBe(price));

it('normalized applies on write and in comparisons, before the limits, but not on read', () => {
  const country = c.normalized(c.text({ maxLength: 2 }), (code) => code.trim().toUpperCase());
  expect([country.encode(' ph '), country.decode('ph')]).toEqual(['PH', 'ph']);
  expect([country.equals('PH', ' ph '), country.equals('PH', 'US')]).toEqual([true, false]);
});

it('nullAs reads a null or missing field as a fresh value', () => {
  const post = c.object({ tags: c.nullAs(c.array(c.text()), () => []) });
  const [first, second] = [post.decode({}), post.decode({ tags: null })];
  expect([first, second]).toEqual([{ tags: [] }, { tags: [] }]);
  expect(first.tags).not.toBe(second.tags);
  expect(post.encode(first)).toEqual({ tags: [] });
  expect(c.nullAs(status, () => Status.Paid).values).toEqual(status.values);
  expect(codeOf(() => c.nullAs(c.nullable(c.int()), () => 0))).toBe('INVALID_DEFINITION');
});

describe('withFallback', () => {
  it('is given the error and the stored value, on read only', () => {
    const fallback = vi.fn(() => Status.Pending);
    const lenient = c.withFallback(status, fallback);
    expect([lenient.decode('Paid'), lenient.decode('Lost')]).toEqual([Status.Paid, Status.Pending]);
    expect(fallback.mock.calls).toEqual([[expect.objectContaining({ code: 'UNKNOWN_MEMBER' }), 'Lost']]);
    expect(codeOf(() => lenient.encode(9 as never))).toBe('UNKNOWN_MEMBER');
    expect(codeOf(() => c.fromJson(c.array(lenient), ['Lost']))).toBe('UNKNOWN_MEMBER');
  });

  it('covers a field that is missing or malformed', () => {
    const file = c.object({ data: c.withFallback(c.bytes(), () => new Uint8Array()) });
    for (const stored of [{}, { data: '%' }]) expect(file.decode(stored as never).data).toHaveLength(0);
  });
});

describe('withLegacy', () => {
  const letters = c.enumAsString(Status, { names: { Pending: 'N', Paid: 'P', InTransit: 'T' } });

  it("writes the current format, and reports the current format's error", () => {
    const both = c.withLegacy(status, letters);
    expect([both.encode(Status.Paid), both.decode('Paid'), both.decode('P')]).toEqual([
      'Paid',
      Status.Paid,
      Status.Paid,
    ]);
    expect(failureOf(() => both.decode('Q')).message).toContain('"Pending"');
  });

  it('prefers a declared older spelling to a guess or to a preserved unknown', () => {
    const fromOne = c.enumAsInt(Status, { numbers: { Pending: 1, Paid: 2, InTransit: 3 } });
    expect(c.withLegacy(status, fromOne).decode('1')).toBe(Status.Pending);
    const preserving = c.withLegacy(c.enumAsString(Status, { unknown: 'preserve' }), letters);
    expect([preserving.decode('P'), preserving.decode('Q')]).toEqual([Status.Paid, new c.UnknownEnumValue('Q')]);
    expect(
      c
        .withLegacy(
          c.withFallback(status, () => Status.Pending),
          letters,
        )
        .decode('P'),
    ).toBe(Status.Paid);
  });

  it('unwraps each format in its own way inside a document', () => {
    const id = c.object({ id: c.withLegacy(c.uuid(), c.uuidAsBytes()) });
    expect(id.decode({ id: 'ABEiM0RVZneImaq7zN3u/w==' }).id).toBe('00112233-4455-6677-8899-aabbccddeeff');
  });

  it('allows only the filters that find every format', () => {
    expect(c.withLegacy(c.dateAsString(), c.dateAsTicks()).queryable).toBe('equality');
    expect(c.withLegacy(c.array(c.int()), c.delimited(c.int(), { separator: ',' })).queryable).toBe('none');
  });
});
