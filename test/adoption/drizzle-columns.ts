// drizzle-kit loads this file too, so it imports nothing from the tests.
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import * as c from 'orm-converters';
import * as forPg from 'orm-converters/drizzle/pg';
import * as forSqlite from 'orm-converters/drizzle/sqlite';

/** The plain column, its converter, its SQL type, what the plain code writes, and the model if that is another value. */
type Case = [plain: () => any, converter: c.Converter<any>, type: string, written: unknown, model?: unknown];

const AT = new Date('2025-05-06T07:08:09.250Z');
const SECOND = new Date('2025-05-06T07:08:09Z');
const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const BIG = 9007199254740993n;
const price = { precision: 10, scale: 2 };
const own = (plain: () => any, type: string, text: string): Case => [plain, c.sqlType(type), type, text];

export const tier = pg.pgEnum('tier', ['low', 'top']);

export const CASES: Record<'postgres' | 'sqlite', Case[]> = {
  postgres: [
    [pg.smallint, c.int(), 'smallint', -7],
    [pg.integer, c.int(), 'integer', 7],
    [() => pg.bigint({ mode: 'bigint' }), c.int64(), 'bigint', BIG],
    [() => pg.bigint({ mode: 'number' }), c.safeInt(), 'bigint', 2 ** 40],
    [pg.real, c.float(), 'real', 0.1],
    [pg.doublePrecision, c.float(), 'double precision', 0.1],
    [pg.numeric, c.decimal(), 'numeric', '12.345'],
    [() => pg.numeric(price), c.decimal(price), 'numeric(10, 2)', '4.30'],
    [() => pg.numeric({ ...price, mode: 'number' }), c.numberAsDecimal(price), 'numeric(10, 2)', 4.35],
    [
      () => pg.numeric({ precision: 78, mode: 'bigint' }),
      c.bigintAsDecimal({ precision: 78 }),
      'numeric(78)',
      BIG ** 3n,
    ],
    [pg.boolean, c.bool(), 'boolean', true],
    [pg.text, c.text(), 'text', ' 007 '],
    [pg.varchar, c.text(), 'varchar', 'é'],
    [() => pg.varchar({ length: 40 }), c.text(), 'varchar(40)', 'a'],
    [() => pg.char({ length: 4 }), c.text(), 'char(4)', 'ab'],
    [pg.uuid, c.uuid(), 'uuid', UUID],
    [pg.json, c.json(), 'json', { b: 1, a: [null] }],
    [pg.jsonb, c.json(), 'jsonb', { a: 1 }],
    [pg.date, c.dateOnly(), 'date', '2025-05-06'],
    [() => pg.date({ mode: 'date' }), c.timestamp(), 'date', new Date('2025-05-06')],
    [pg.time, c.timeOnly(), 'time', '07:08:09.25'],
    [pg.timestamp, c.timestamp(), 'timestamp', AT],
    [() => pg.timestamp({ withTimezone: true }), c.timestamp(), 'timestamp with time zone', AT],
    [() => pg.timestamp({ precision: 3 }), c.timestamp(), 'timestamp(3)', AT],
    [() => pg.timestamp({ precision: 0, withTimezone: true }), c.timestamp(), 'timestamp(0) with time zone', SECOND],
    [tier, c.enumAsString(['low', 'top']), 'tier', 'top'],
    [() => pg.real().array(), c.float(), 'real[]', [0.1, 2]],
    [() => pg.varchar({ length: 9 }).array(), c.text(), 'varchar(9)[]', ['a,b', '']],
    [() => pg.inet().array(), c.sqlType('inet'), 'inet[]', ['10.0.0.1']],
    own(() => pg.time({ withTimezone: true }), 'time with time zone', '07:08:09+02'),
    own(pg.interval, 'interval', '1 mon 02:00:00'),
    own(() => pg.interval({ fields: 'day to second', precision: 3 }), 'interval day to second(3)', '00:00:01.25'),
    own(pg.inet, 'inet', '10.0.0.1'),
    own(pg.cidr, 'cidr', '10.0.0.0/8'),
    own(pg.macaddr, 'macaddr', '08:00:2b:01:02:03'),
    own(pg.macaddr8, 'macaddr8', '08:00:2b:01:02:03:04:05'),
    own(() => pg.bit({ dimensions: 4 }), 'bit(4)', '0101'),
    [pg.point, c.sqlType('point'), 'point', [1, 2], '(1,2)'],
    [pg.line, c.sqlType('line'), 'line', [1, 2, 3], '{1,2,3}'],
    ...('bytea' in pg
      ? [[(pg as any).bytea, c.bytes(), 'bytea', Buffer.of(0, 255), Uint8Array.of(0, 255)] satisfies Case]
      : []),
  ],
  sqlite: [
    [sqlite.integer, c.safeInt(), 'integer', -7],
    [() => sqlite.integer({ mode: 'boolean' }), c.bool(), 'integer', true],
    [() => sqlite.integer({ mode: 'timestamp' }), c.dateAsEpoch({ unit: 's' }), 'integer', SECOND],
    [() => sqlite.integer({ mode: 'timestamp_ms' }), c.dateAsEpoch({ unit: 'ms' }), 'integer', AT],
    [sqlite.real, c.float(), 'real', 0.1],
    [sqlite.text, c.text(), 'text', ' 007 '],
    [() => sqlite.text({ length: 40 }), c.text(), 'text(40)', 'é'],
    [() => sqlite.text({ enum: ['low', 'top'] }), c.enumAsString(['low', 'top']), 'text', 'top'],
    [() => sqlite.text({ mode: 'json' }), c.json(), 'text', { b: 1, a: [null] }],
    [sqlite.numeric, c.decimal(), 'numeric', '12.345'],
    [() => sqlite.numeric({ mode: 'number' }), c.numberAsDecimal(price), 'numeric', 4.35],
    [() => sqlite.numeric({ mode: 'bigint' }), c.bigintAsDecimal({ precision: 78 }), 'numeric', BIG],
    [() => sqlite.blob({ mode: 'buffer' }), c.bytes(), 'blob', Buffer.of(0, 255), Uint8Array.of(0, 255)],
    [() => sqlite.blob({ mode: 'json' }), c.json(), 'blob', { b: 'é', a: 1 }],
    [() => sqlite.blob({ mode: 'bigint' }), c.int64(), 'blob', BIG],
  ],
};

const cents = c.decimalAsInt({ scale: 2 });
const settings = c.object({ theme: c.text(), on: c.bool() });
enum Stage {
  Draft,
  Sent,
}
const USUAL_DEFAULTS: Record<'postgres' | 'sqlite', Case[]> = {
  postgres: [
    [pg.integer, cents, 'integer', 500, '5.00'],
    [pg.integer, c.int(), 'integer', -1],
    [pg.smallint, c.enumAsInt(Stage), 'smallint', 0],
    [pg.doublePrecision, c.float(), 'double precision', 0],
    [() => pg.bigint({ mode: 'number' }), c.int64(), 'bigint', 0, 0n],
    [() => pg.numeric(price), c.decimal(price), 'numeric(10, 2)', '0'],
    [() => pg.numeric({ ...price, mode: 'number' }), c.numberAsDecimal(price), 'numeric(10, 2)', 0],
    [pg.boolean, c.bool(), 'boolean', false],
    [pg.text, c.enumAsString(Stage), 'text', 'Draft', Stage.Draft],
    [pg.text, c.text(), 'text', "it's"],
    [pg.jsonb, c.json(), 'jsonb', { bb: [1, 2], a: 'x' }],
    [pg.jsonb, c.array(c.text()), 'jsonb', []],
    [pg.time, c.timeOnly(), 'time', '09:00'],
    [pg.smallint, c.bool(), 'smallint', 1, true],
    [pg.jsonb, settings, 'jsonb', { on: true, theme: 'x' }],
    [() => pg.text().array(), c.text(), 'text[]', []],
    [() => pg.integer().array(), c.int(), 'integer[]', [1, 2]],
  ],
  sqlite: [
    [sqlite.integer, cents, 'integer', 500, '5.00'],
    [sqlite.integer, c.enumAsInt(Stage), 'integer', 0],
    [sqlite.integer, c.int64(), 'integer', 0, 0n],
    [sqlite.integer, c.boolAsInt(), 'integer', 1, true],
    [() => sqlite.integer({ mode: 'boolean' }), c.bool(), 'integer', false],
    [sqlite.real, c.float(), 'real', 0],
    [sqlite.numeric, c.decimal(price), 'numeric', '0.00'],
    [sqlite.text, c.enumAsString(Stage), 'text', 'Draft', Stage.Draft],
    [sqlite.text, c.text(), 'text', "it's"],
    [sqlite.text, c.decimal(price), 'text', '0'],
    [sqlite.text, c.decimal(), 'text', '0.00'],
    [sqlite.text, c.timeOnly(), 'text', '09:00'],
    [() => sqlite.text({ mode: 'json' }), settings, 'text', { on: true, theme: 'x' }],
    [() => sqlite.text({ mode: 'json' }), c.array(c.text()), 'text', []],
  ],
};

export function withDefaults(dialect: 'postgres' | 'sqlite'): Case[] {
  // drizzle-kit 0.31 cannot print these as the default of a plain column.
  const isPrintable = ([, , type, written]: Case) =>
    typeof written !== 'bigint' &&
    !/blob|bytea|point|line/.test(type) &&
    !(dialect === 'sqlite' && isFixedDate(written));
  const isFixedDate = (written: unknown) => written instanceof Date;
  // The manual says that these two get a SET DEFAULT.
  const isRespelled = ([, , type, written]: Case) =>
    type === 'real[]' || (/^timestamp/.test(type) && isFixedDate(written));
  return [...CASES[dialect].filter((each) => isPrintable(each) && !isRespelled(each)), ...USUAL_DEFAULTS[dialect]];
}

export const nameOf = ([, , type]: Case, index: number) => `${type.replace(/\W+/g, '_')}_${index}`;

export function tableOf(dialect: 'postgres' | 'sqlite', isConverted: boolean, hasDefaults = false): any {
  const converted: any = dialect === 'postgres' ? forPg.converted : forSqlite.converted;
  const columnOf = ([plain, converter, type]: Case) => {
    if (!isConverted) return plain();
    const column = converted(converter, { type: type.replace('[]', '') });
    return type.endsWith('[]') ? column.array() : column;
  };
  const withDefault = (each: Case) => columnOf(each).default(isConverted ? (each[4] ?? each[3]) : each[3]);
  const [cases, make] = hasDefaults ? [withDefaults(dialect), withDefault] : [CASES[dialect], columnOf];
  const columns = Object.fromEntries(cases.map((each, index) => [nameOf(each, index), make(each)]));
  if (dialect === 'sqlite') return sqlite.sqliteTable('item', { id: sqlite.integer().primaryKey(), ...columns });
  const serial = (type: 'smallserial' | 'serial' | 'bigserial') =>
    isConverted ? converted(type, c.safeInt(), { type }).notNull() : (pg[type] as any)(type, { mode: 'number' });
  const serials = { small: serial('smallserial'), medium: serial('serial'), large: serial('bigserial') };
  return pg.pgTable('item', { id: pg.integer().primaryKey(), ...serials, ...columns });
}
