import * as c from 'orm-converters';
import { describe, expect, it } from 'vitest';
import { Access, Status, status } from '../support/domain.js';
import { codeOf, failureOf } from '../support/failure.js';

/* eslint-disable @typescript-eslint/no-duplicate-enum-values */
enum Signed {
  Down = -1,
  Level = 0,
  Up = 1,
}
enum Color {
  Red = 'red',
  DarkBlue = 'dark-blue',
}
enum Mixed {
  No = 0,
  Yes = 'YES',
}
enum Twins {
  Cancelled = 3,
  Canceled = 3,
  Open = 4,
}
enum Crossed {
  A = 'B',
  B = 'A',
}

describe('enumAsString', () => {
  it.each<[string, any, unknown[], string[]]>([
    ['numeric', Status, [0, 1, 2], ['Pending', 'Paid', 'InTransit']],
    ['negative', Signed, [-1, 0, 1], ['Down', 'Level', 'Up']],
    ['string', Color, ['red', 'dark-blue'], ['red', 'dark-blue']],
    ['mixed', Mixed, [0, 'YES'], ['No', 'YES']],
    ['two names for one number', Twins, [3, 4], ['Cancelled', 'Open']],
    ['values that are also names', Crossed, ['B', 'A'], ['B', 'A']],
    ['as const', { Low: 1, High: 5 } as const, [1, 5], ['Low', 'High']],
    ['literals', ['draft', '', '0'], ['draft', '', '0'], ['draft', '', '0']],
    ['with a merged function', { ...Status, parse() {} }, [0, 1, 2], ['Pending', 'Paid', 'InTransit']],
  ])('takes an enum: %s', (_, source, values, texts) => {
    const converter = c.enumAsString(source);
    expect(converter.values).toEqual(values);
    expect(values.map((value) => converter.encode(value as never))).toEqual(texts);
    expect(texts.map((text) => converter.decode(text))).toEqual(values);
  });

  it.each([
    ['camelCase', ['inTransit', 'httpError', 'level2Cache', 'onHold']],
    ['PascalCase', ['InTransit', 'HttpError', 'Level2Cache', 'OnHold']],
    ['snake_case', ['in_transit', 'http_error', 'level2_cache', 'on_hold']],
    ['UPPER_SNAKE_CASE', ['IN_TRANSIT', 'HTTP_ERROR', 'LEVEL2_CACHE', 'ON_HOLD']],
    ['kebab-case', ['in-transit', 'http-error', 'level2-cache', 'on-hold']],
    [(name: string) => name.slice(0, 2), ['In', 'HT', 'Le', 'ON']],
  ] as const)('names members in %s', (naming, texts) => {
    const converter = c.enumAsString({ InTransit: 0, HTTPError: 1, Level2Cache: 2, ON_HOLD: 3 }, { naming });
    expect(converter.values.map(converter.encode)).toEqual(texts);
  });

  it('writes names, and only reads aliases and second names', () => {
    const converter = c.enumAsString(Status, {
      naming: 'snake_case',
      names: { Paid: 'P' },
      aliases: { Paid: ['Settled'] },
    });
    expect(converter.values.map(converter.encode)).toEqual(['pending', 'P', 'in_transit']);
    expect(converter.decode('settled')).toBe(Status.Paid);
    expect(c.enumAsString(Twins).decode('Canceled')).toBe(3);
    expect(c.enumAsString(Twins, { names: { Canceled: 'X' } }).encode(3)).toBe('X');
  });

  it.each(['PAID', 'paid', 'Paid      ', '1', '1.0', '1  ', 1, 1n])('reads %o, unless strict', (stored: any) => {
    expect(status.decode(stored)).toBe(Status.Paid);
    failureOf(() => c.enumAsString(Status, { strict: true }).decode(stored));
  });

  it.each(['constructor', '__proto__', 'toString', '', '3', '01', 'Pa id'])('refuses %o', (stored) => {
    expect(codeOf(() => status.decode(stored))).toBe('UNKNOWN_MEMBER');
  });

  it.each(['Paid', '1', 3, 'constructor', new c.UnknownEnumValue('X')])('does not write %o', (model: any) => {
    expect(codeOf(() => status.encode(model))).toBe('UNKNOWN_MEMBER');
  });

  it('refuses a letter case that fits two members, also under preserve', () => {
    const units = c.enumAsString(['mb', 'MB'], { unknown: 'preserve' });
    expect([units.decode('MB'), units.decode('mb  ')]).toEqual(['MB', 'mb']);
    expect(failureOf(() => units.decode('Mb')).message).toContain('ambiguous');
  });

  it('preserves an unknown member', () => {
    const converter = c.enumAsString(Status, { unknown: 'preserve', maxLength: 9 });
    const model = converter.decode('Refunded');
    expect(model).toBeInstanceOf(c.UnknownEnumValue);
    expect([converter.encode(model), `${model}`, JSON.stringify(model)]).toEqual([
      'Refunded',
      'Refunded',
      '"Refunded"',
    ]);
    expect(converter.equals(model, converter.decode('Refunded'))).toBe(true);
    expect(converter.equals(model, converter.decode('Lost'))).toBe(false);
    expect(codeOf(() => converter.encode(new c.UnknownEnumValue('Much too long')))).toBe('TOO_LONG');
    expect(codeOf(() => converter.encode({ stored: 'X' } as never))).toBe('UNKNOWN_MEMBER');
  });
});

describe('enumAsInt', () => {
  it('stores numbers, its own or given ones', () => {
    expect(c.enumAsInt(Signed).encode(Signed.Down)).toBe(-1);
    const colors = c.enumAsInt(Color, { numbers: { Red: 10, DarkBlue: 0 } });
    expect([colors.encode(Color.Red), colors.decode(0)]).toEqual([10, Color.DarkBlue]);
    expect([c.enumAsInt(Status).queryable, colors.queryable]).toEqual(['order', 'equality']);
    expect(c.enumAsInt({ Huge: 2 ** 40 }).storage.kind).toBe('safeInt');
  });

  it.each([1, 1n, '1'])('reads %o', (stored: any) => expect(c.enumAsInt(Status).decode(stored)).toBe(Status.Paid));

  it('refuses or preserves an unknown number, and always refuses what is no number', () => {
    expect(codeOf(() => c.enumAsInt(Status).decode(7))).toBe('UNKNOWN_MEMBER');
    const preserving = c.enumAsInt(Status, { unknown: 'preserve' });
    expect(preserving.encode(preserving.decode(7n as never))).toBe(7);
    expect(codeOf(() => preserving.decode('' as never))).toBe('INVALID_FORMAT');
  });
});

describe('flags', () => {
  const [asText, asInt] = [c.flagsAsString(Access), c.flagsAsInt(Access)];

  it('writes as .NET does', () => {
    expect([0, 1, 11].map(asText.encode)).toEqual(['None', 'Read', 'Read, Write, Admin']);
    const composite = c.flagsAsString({ A: 1, B: 2, C: 4, AB: 3 });
    expect([0, 3, 7].map(composite.encode)).toEqual(['0', 'AB', 'AB, C']);
    expect(composite.decode('0')).toBe(0);
  });

  it.each(['Write,Read', ' read ,  WRITE ', 'Read, Write, Read,', '3', 3])('reads %o', (stored: any) => {
    expect(asText.decode(stored)).toBe(3);
  });

  it('refuses a stray bit or name', () => {
    for (const mask of [4, 5, -1, 2 ** 32 + 1, 1.5]) {
      for (const fail of [
        () => asInt.encode(mask),
        () => asInt.decode(mask),
        () => asText.encode(mask),
        () => asText.decode(`${mask}`),
      ]) {
        failureOf(fail);
      }
    }
    expect(codeOf(() => asText.decode('Read, Erase'))).toBe('UNKNOWN_MEMBER');
    expect(codeOf(() => c.flagsAsString({ Pair: 3 }).decode('1'))).toBe('UNKNOWN_MEMBER');
  });

  it('handles the sign bit, bits above 32 and overlapping members', () => {
    const signed = c.flagsAsString({ Low: 1, Top: 1 << 31 });
    expect(signed.encode(1 | (1 << 31))).toBe('Low, Top');
    expect(signed.decode('Top, Low')).toBe(1 | (1 << 31));
    expect(c.flagsAsString({ Low: 1, High: 2 ** 40 }).decode('High, Low')).toBe(2 ** 40 + 1);
    expect(c.flagsAsString({ AB: 3, BC: 6 }).encode(7)).toBe('AB, BC');
  });
});

it.each([
  () => c.enumAsString([]),
  () => c.enumAsString(undefined as never),
  () => c.enumAsString({ A: NaN }),
  () => c.enumAsString(Status, { names: { Pending: 'Paid' } }),
  () => c.enumAsString(Status, { aliases: { Pending: ['Paid'] } }),
  () => c.enumAsString(Status, { names: { Missing: 'M' } as never }),
  () => c.enumAsString(Status, { naming: () => 'same' }),
  () => c.enumAsString(Status, { naming: 'Train-Case' as never }),
  () => c.enumAsString(Status, { unknown: 'ignore' as never }),
  () => c.enumAsString(Status, { maxLength: 4 }),
  () => c.enumAsInt(Color),
  () => c.enumAsInt(['a', 'b'], { numbers: { a: 1 } }),
  () => c.enumAsInt(['a', 'b'], { numbers: { a: 1, b: 1 } }),
  () => c.enumAsInt({ Half: 0.5 }),
  () => c.flagsAsInt(Color),
  () => c.flagsAsString({ 'a,b': 1 }),
])('refuses the definition %s', (define) => expect(codeOf(define)).toBe('INVALID_DEFINITION'));
