import * as c from 'orm-converters';

const ODD = 2n ** 53n + 1n;
const moments = [new Date('2001-02-03T04:05:06.789Z'), new Date(0)];
const days = ['2001-02-03', '1970-01-01'];
const wide = c.decimal({ precision: 30, scale: 2 });

type Case = [type: string, converter: c.Converter<any>, models: unknown[], firstAsStored: string];

/** Converters in columns of a type that the application chose. */
export const DECLARED: Record<'sqlite' | 'postgres', Case[]> = {
  sqlite: [
    ['blob', c.json(), [[1], { a: 'é' }, '123', 12], "X'5B315D'"],
    ['blob', c.int64(), [1n, ODD, -ODD], "X'31'"],
    ['blob', c.bigintAsDecimal({ precision: 40 }), [1n, ODD ** 2n], "X'31'"],
    ['numeric', c.bigintAsDecimal({ precision: 30 }), [ODD, -ODD, 1n, 2n ** 63n - 1n], String(ODD)],
    ['numeric', wide, [`${ODD}.00`, '0.10', '-1234567890123.45'], String(ODD)],
    ['numeric', c.numberAsDecimal({ precision: 30, scale: 2 }), [1e18, 0.1, 2 ** 60], '1000000000000000000'],
    ['numeric', c.float(), [2 ** 60, 0.1 + 0.2, 1e300, 1], String(2n ** 60n)],
    ['real', c.int64(), [1n, 10n ** 14n + 1n], '1.0'],
    ['json', c.json(), [12, 0.1 + 0.2, 2 ** 60, '12', { a: 1 }], '12'],
    ['text', c.int64(), [ODD, 1n], `'${ODD}'`],
    ['datetime', c.timestamp({ zone: 'Asia/Tokyo' }), moments, "'2001-02-03 13:05:06.789'"],
  ],
  postgres: [
    ['real', c.float(), [0.1, 16_777_216, 1e-30], '0.1'],
    ['real', c.decimal({ precision: 5, scale: 2 }), ['0.10', '999.99'], '0.1'],
    ['double precision', c.int64(), [1n, 10n ** 14n + 1n], '1'],
    ['numeric', c.float(), [0.1 + 0.2, 2 ** 60], '0.30000000000000004'],
    ['numeric', c.int64(), [ODD, 1n], String(ODD)],
    ['bigint', c.int(), [1, -2], '1'],
    ['smallint', c.bool(), [true, false], '1'],
    ['numeric', c.safeInt(), [2 ** 53 - 1, 1], String(2 ** 53 - 1)],
    ['text', c.json(), ['123', [], { a: 1 }], '"123"'],
    ['char(40)', c.text(), ['a', '\ufeffa', ''], 'a'],
    ['text', c.sqlType('text'), ['a', '\ufeffa', '\u0001', ''], 'a'],
    ['boolean', c.sqlType('boolean'), ['t', 'f'], 'true'],
    ['timestamp', c.sqlType('timestamp'), ['2001-02-03 04:05:06.789123', 'infinity'], '2001-02-03 04:05:06.789123'],
    ['interval', c.sqlType('interval'), ['1 day', '-01:02:03'], '1 day'],
    ['jsonb', c.sqlType('jsonb'), ['{"a": 1}', '"123"', '12'], '{"a": 1}'],
    ['timestamp', c.timestamp({ zone: 'Asia/Tokyo', strict: true }), moments, '2001-02-03 13:05:06.789'],
    ['date', c.timestamp(), days.map((day) => new Date(day)), '2001-02-03'],
    ['timestamp', c.dateOnly(), days, '2001-02-03 00:00:00'],
    ['timestamp with time zone', c.dateOnly(), days, '2001-02-03 00:00:00+00'],
  ],
};
