import * as c from 'orm-converters';
import { converted, transformer } from 'orm-converters/typeorm';
import { Equal } from 'typeorm';
import { expect, it } from 'vitest';
import { isOtherLine, onEachDatabase } from '../support/database.js';
import { Status } from '../support/domain.js';
import { openItems } from '../support/typeorm.js';

enum Tier {
  Low = 'low',
  Top = 'top',
}

/** The plain column, its converter, what the plain code writes, and the model if that is another value. */
type Case = [plain: any, converter: c.Converter<any>, written: unknown, model?: unknown];

const AT = new Date('2025-05-06T07:08:09.250Z');
const SECOND = new Date('2025-05-06T07:08:09Z');
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const local = c.timestamp({ zone: process.env.TZ });
const price = { type: 'decimal', precision: 10, scale: 2 };
const priceAsNumber = c.numberAsDecimal({ precision: 10, scale: 2 });
const each = (types: string, converter: c.Converter<any>, ...values: [unknown, unknown?]) =>
  types.split(', ').map((type): Case => [{ type }, converter, ...values]);
const own = (type: string, text: string): Case => [{ type }, c.sqlType(type), text];

const SHARED: Case[] = [
  ...each('int, int2, smallint, integer', c.int(), -7),
  ...each('int8, bigint', c.int64(), '9007199254740991', 9007199254740991n),
  ...each('real, float, double precision', c.float(), 0.1),
  ...each('decimal, numeric', c.decimal(), '12.345'),
  ...each('varchar, text', c.text(), ' 007 '),
  ...each('character', c.text(), 'x'),
  [{ type: Number }, c.int(), 7],
  [{ type: String, length: 40 }, c.text(), 'é'],
  [{ type: Boolean, default: false }, c.bool(), true],
  [{ type: 'boolean' }, c.bool(), false],
  [{ type: 'int' }, c.enumAsInt(Status), Status.Paid],
  [{ ...price, default: 0 }, priceAsNumber, 4.35],
  [{ ...price, default: '0' }, c.decimal({ precision: 10, scale: 2 }), '4.30'],
  [price, c.float(), 4.35],
  [{ ...price, precision: 19, scale: 4 }, c.decimal({ precision: 19, scale: 4 }), '1.5', '1.5000'],
  [{ ...price, precision: 78, scale: 0 }, c.bigintAsDecimal({ precision: 78 }), '123456789012', 123456789012n],
  [{ type: 'uuid' }, c.uuid(), UUID],
  [{ type: 'date' }, c.dateOnly(), '2025-05-06'],
  [{ type: 'time' }, c.timeOnly(), '07:08:09'],
  [{ type: 'json' }, c.json(), { a: [1, 'b'] }],
  [{ type: 'simple-json' }, c.json(), { b: 1, a: null }],
  [{ type: 'simple-array' }, c.delimited(c.text(), { separator: ',', trim: false }), ['a', '', ' x']],
  [{ type: 'simple-enum', enum: Tier, default: Tier.Low }, c.enumAsString(Tier), Tier.Top],
  [{ type: 'simple-enum', enum: Status, default: Status.Pending }, c.enumAsInt(Status), Status.Paid],
];

const SQLITE: Case[] = [
  ...each('tinyint, mediumint, unsigned big int', c.safeInt(), 7),
  ...each('double', c.float(), 1e-7),
  ...each('varying character, nchar, native character, nvarchar, clob', c.text(), '1.0'),
  ...(isOtherLine ? [] : each('jsonb', c.json(), { a: 1 })),
  [{ type: 'blob' }, c.bytes(), Buffer.of(0, 255), Uint8Array.of(0, 255)],
  [{ type: 'datetime' }, c.timestamp(), AT],
  [{ type: Date }, c.timestamp(), SECOND],
  [{ type: 'datetime' }, c.timestamp({ strict: true }), AT],
  [{ type: 'datetime' }, c.dateAsString({ style: 'typeorm' }), SECOND],
];

const POSTGRES: Case[] = [
  ...each('int4', c.int(), 7),
  ...each('float4, float8', c.float(), 0.1),
  ...each('character varying, citext', c.text(), 'Ab'),
  ...each('bool', c.bool(), true),
  ...each('timestamptz, timestamp with time zone', c.timestamp(), AT),
  ...each('timestamp, timestamp without time zone', local, AT),
  ...each('time without time zone', c.timeOnly(), '07:08:09.25'),
  ...each('jsonb', c.json(), { a: 1 }),
  [{ type: Date }, local, SECOND],
  [{ type: 'timestamptz', precision: 0 }, c.timestamp(), SECOND],
  [{ type: 'char', length: 4 }, c.text(), 'ab'],
  [{ type: 'bytea' }, c.bytes(), Buffer.of(0, 255), Uint8Array.of(0, 255)],
  [{ type: 'enum', enum: Tier, default: Tier.Low }, c.enumAsString(Tier), Tier.Top],
  [{ type: 'enum', enum: Tier, array: true }, c.enumAsString(Tier), [Tier.Top]],
  [{ type: 'float4', array: true }, c.float(), [0.1, 2]],
  [{ type: 'varchar', length: 9, array: true }, c.text(), ['a,b', '']],
  [{ ...price, array: true }, priceAsNumber, [4.35]],
  own('money', '$1.50'),
  own('varbit', '01'),
  own('bit varying', '011'),
  own('bit', '1'),
  own('timetz', '07:08:09+02'),
  own('time with time zone', '07:08:09-03:30'),
  own('interval', '1 mon 02:00:00'),
  own('point', '(1,2)'),
  own('line', '{1,2,3}'),
  own('lseg', '[(1,2),(3,4)]'),
  own('box', '(3,4),(1,2)'),
  own('path', '[(1,2),(3,4)]'),
  own('polygon', '((0,0),(1,1),(2,0))'),
  own('circle', '<(1,2),3>'),
  own('cidr', '10.0.0.0/8'),
  own('inet', '10.0.0.1'),
  own('macaddr', '08:00:2b:01:02:03'),
  own('macaddr8', '08:00:2b:01:02:03:04:05'),
  own('tsvector', "'a':1 'b':2"),
  own('tsquery', "'a' & 'b'"),
  own('xml', '<a>b</a>'),
  own('jsonpath', '$."a"'),
  ...['int4', 'int8', 'num'].flatMap((of) => [own(`${of}range`, '[1,5)'), own(`${of}multirange`, '{[1,5)}')]),
  ...['ts', 'tstz', 'date'].flatMap((of) => [own(`${of}range`, '(,)'), own(`${of}multirange`, '{(,)}')]),
  own('hstore', '"a"=>"b"'),
  own('ltree', 'a.b'),
  [{ type: 'cube' }, c.sqlType('cube'), [1, 2], '(1, 2)'],
  [{ type: 'bit', length: 4 }, c.sqlType('bit(4)'), '0101'],
  [{ type: 'varbit', length: 4 }, c.sqlType('varbit'), '01'],
  [{ type: 'interval', precision: 3, default: '1 day' }, c.sqlType('interval(3)'), '00:00:01.25'],
  [{ type: 'inet', array: true }, c.sqlType('inet'), ['10.0.0.1', '::1']],
  [{ type: 'cube', array: true }, c.sqlType('cube'), [[1, 2]], ['(1, 2)']],
  [{ type: 'bit', length: 2, array: true }, c.sqlType('bit(2)'), ['01']],
];

// Plain TypeORM does not prepare a filter's value as it does a written one, and some types have no equality.
const NOT_FOUND_PLAINLY = /json|simple-array|cube|point|polygon|xml/;

const WAYS = {
  'converted()': (plain: any, converter: any) => converted(converter, { ...plain, enum: undefined }),
  'transformer()': (plain: any, converter: any) => ({ ...plain, transformer: transformer(converter) }),
};

onEachDatabase((database) => {
  const cases = [...SHARED, ...database.by({ sqlite: SQLITE, postgres: POSTGRES })];
  const names = cases.map(([{ type }], index) => `${String(type.name ?? type).replace(/\W/g, '_')}_${index}`);
  const rowOf = (pick: (each: Case) => unknown) => Object.fromEntries(cases.map((one, at) => [names[at], pick(one)]));
  const models = rowOf(([, , written, model = written]) => model);

  it('adopts every column type of plain TypeORM', async () => {
    if (database.isPostgres)
      await database.exec(['citext', 'hstore', 'ltree', 'cube'].map((name) => `create extension ${name}`).join(';'));
    const plain = await openItems(
      database,
      rowOf(([options]) => ({ ...options, nullable: true })),
      { alone: true },
    );
    const declared = new Set(cases.map(([{ type }]) => type));
    // Those of the extensions are in test/compat.
    const tested = (type: string) => declared.has(type) || /^(enum|geometry|geography|vector|halfvec)$/.test(type);
    expect(plain.dataSource.driver.supportedDataTypes.filter((type) => !tested(type as string))).toEqual([]);
    await plain.items.insert({ id: 1, ...rowOf(([, , written]) => written) });
    await plain.items.insert({ id: 3, ...rowOf(() => null) });

    for (const [way, declare] of Object.entries(WAYS)) {
      const columns = rowOf(([options, converter]) => declare({ ...options, nullable: true }, converter));
      const { dataSource, items } = await openItems(database, columns, { synchronize: false });
      expect.soft(await dataSource.pendingChanges(), way).toEqual([]);

      const old = await items.findOneByOrFail({ id: 1 });
      expect.soft(old, way).toEqual({ id: 1, ...models });
      await items.save(old);
      expect.soft(dataSource.writes(), way).toEqual([]);

      await items.insert({ id: 2, ...models });
      const [first, second] = await plain.items.find({ order: { id: 'ASC' } });
      expect.soft(second, way).toEqual({ ...first, id: 2 });
      // Both ways give a column the same conversion, so one is enough for the filters.
      for (const [at, [{ type }, , written]] of way === 'converted()' ? cases.entries() : []) {
        const name = names[at]!;
        const [before, after] = await database.stored('item', name);
        expect.soft(after, name).toBe(before);
        expect.soft(await items.countBy({ [name]: Equal(models[name]) }).catch(String), name).toBe(2);
        if (NOT_FOUND_PLAINLY.test(String(type))) continue;
        expect.soft(await plain.items.countBy({ [name]: Equal(written) }).catch(String), name).toBe(2);
      }
      await items.delete(2);
    }
  });
});
