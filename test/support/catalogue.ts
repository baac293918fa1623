import fc from 'fast-check';
import * as c from 'orm-converters';
import { Temporal } from 'temporal-polyfill';
import { Access, Currency, Email, email, Money, money, price, Status, status } from './domain.js';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string()).map((value) => value.replaceAll('\0', ''));
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const bytes = fc.uint8Array();
const date = fc.date({
  min: new Date('0001-01-01T00:00Z'),
  max: new Date('9999-12-31T23:59:59.999Z'),
  noInvalidDate: true,
});
const members = fc.constantFrom(Status.Pending, Status.Paid, Status.InTransit);
const flags = fc.subarray([Access.Read, Access.Write, Access.Admin]).map((bits) => bits.reduce((a, b) => a | b, 0));
const word = fc.stringMatching(/^[a-z%_']{1,6}$/);
const instant = fc
  .tuple(date, fc.nat(999))
  .map(([at, microseconds]) => Temporal.Instant.from(at.toISOString()).add({ microseconds }));
const wallClock = instant.map((at) => at.toZonedDateTimeISO('UTC').toPlainDateTime());
const plainJson = fc
  .jsonValue({ maxDepth: 3 })
  .filter((value) => value !== null && !JSON.stringify(value).includes('\\u0000'))
  .map((value) => JSON.parse(JSON.stringify(value)));
const plain = <T>(shape: { [Key in keyof T]: fc.Arbitrary<T[Key]> }) => fc.record(shape, { noNullPrototype: true });

export function decimals(precision: number, scale: number) {
  const limit = 10n ** BigInt(precision) - 1n;
  return fc.bigInt(-limit, limit).map((units) => {
    const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
    return (units < 0n ? '-' : '') + (scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
  });
}

type Entry = [converter: c.Converter<any>, models: fc.Arbitrary<unknown>, postgresType: string, sqliteType: string];

/** Every converter, with random models as they read back, and its column types. */
export const CATALOGUE: Record<string, Entry> = {
  text: [c.text(), text, 'text', 'text'],
  shortText: [
    c.text({ maxLength: 3 }),
    text.map((value) => [...value].slice(0, 3).join('')),
    'character varying(3)',
    'text',
  ],
  int: [c.int(), fc.integer(), 'integer', 'integer'],
  safeInt: [c.safeInt(), fc.maxSafeInteger(), 'bigint', 'integer'],
  int64: [c.int64(), int64, 'bigint', 'integer'],
  float: [c.float(), double, 'double precision', 'real'],
  decimal: [c.decimal({ precision: 15, scale: 2 }), decimals(15, 2), 'numeric(15,2)', 'real'],
  wholeDecimal: [c.decimal({ precision: 5, scale: 0 }), decimals(5, 0), 'numeric(5,0)', 'real'],
  wideDecimal: [c.decimal({ precision: 38, scale: 10 }), decimals(38, 10), 'numeric(38,10)', 'text'],
  bool: [c.bool(), fc.boolean(), 'boolean', 'integer'],
  bytes: [c.bytes(), bytes, 'bytea', 'blob'],
  uuid: [c.uuid(), fc.uuid(), 'uuid', 'text'],
  timestamp: [c.timestamp(), date, 'timestamp with time zone', 'text'],
  dateOnly: [c.dateOnly(), date.map((at) => at.toISOString().slice(0, 10)), 'date', 'text'],
  timeOnly: [c.timeOnly(), date.map((at) => at.toISOString().slice(11, 19)), 'time without time zone', 'text'],
  json: [c.json(), plainJson, 'jsonb', 'text'],

  email: [email, word.map((name) => Email.parse(`${name}@example.com`)), 'character varying(254)', 'text'],
  money: [
    money,
    plain({ amount: decimals(12, 2), currency: fc.constantFrom(Currency.PHP, Currency.EUR) }).map((m) => new Money(m)),
    'jsonb',
    'text',
  ],
  branded: [c.branded<bigint>(c.int64()), int64, 'bigint', 'integer'],
  normalized: [c.normalized(c.text(), (value) => value.toLowerCase()), word, 'text', 'text'],
  nullAs: [c.nullAs(c.int(), () => 0), fc.integer(), 'integer', 'integer'],
  withFallback: [c.withFallback(c.int64(), () => 0n), int64, 'bigint', 'integer'],
  withLegacy: [c.withLegacy(c.dateAsString(), c.dateAsTicks()), date, 'text', 'text'],

  enumAsString: [status, members, 'text', 'text'],
  enumAsInt: [c.enumAsInt(Status), members, 'integer', 'integer'],
  flagsAsString: [c.flagsAsString(Access), flags, 'text', 'text'],
  flagsAsInt: [c.flagsAsInt(Access), flags, 'integer', 'integer'],

  object: [
    c.object({
      id: c.int64(),
      at: c.timestamp(),
      blob: c.bytes(),
      note: c.optional(c.text()),
      rate: c.nullable(c.float()),
    }),
    plain({ id: int64, at: date, blob: bytes, note: fc.option(text, { nil: undefined }), rate: fc.option(double) }),
    'jsonb',
    'text',
  ],
  array: [c.array(price), fc.array(decimals(12, 2)), 'jsonb', 'text'],
  set: [c.set(c.int()), fc.array(fc.integer()).map((items) => new Set(items)), 'jsonb', 'text'],
  record: [c.record(status), fc.dictionary(text, members, { noNullPrototype: true }), 'jsonb', 'text'],
  union: [
    c.union('kind', { card: c.object({ last4: c.text() }), cash: c.object({}) }),
    fc.oneof(plain({ kind: fc.constant('card'), last4: text }), fc.constant({ kind: 'cash' })),
    'jsonb',
    'text',
  ],
  delimited: [c.delimited(c.text(), { separator: ';' }), fc.array(word), 'text', 'text'],

  boolAsInt: [c.boolAsInt(), fc.boolean(), 'integer', 'integer'],
  boolAsString: [c.boolAsString({ true: 'Y', false: 'N' }), fc.boolean(), 'text', 'text'],
  dateAsString: [c.dateAsString(), date, 'text', 'text'],
  dateAsMilliseconds: [c.dateAsEpoch({ unit: 'ms' }), date, 'bigint', 'integer'],
  dateAsSeconds: [
    c.dateAsEpoch({ unit: 's' }),
    date.map((at) => new Date(Math.floor(+at / 1000) * 1000)),
    'bigint',
    'integer',
  ],
  dateAsTicks: [c.dateAsTicks(), date, 'bigint', 'integer'],
  numberAsString: [c.numberAsString(), double, 'text', 'text'],
  decimalAsInt: [c.decimalAsInt({ scale: 2 }), decimals(15, 2), 'bigint', 'integer'],
  decimalAsBigint: [c.decimalAsInt({ scale: 4, bigint: true }), decimals(18, 4), 'bigint', 'integer'],
  bigintAsBytes: [c.bigintAsBytes({ length: 8 }), fc.bigInt(0n, 2n ** 64n - 1n), 'bytea', 'blob'],
  signedBytes: [c.bigintAsBytes({ length: 8, signed: true }), int64, 'bytea', 'blob'],
  uuidAsBytes: [c.uuidAsBytes(), fc.uuid(), 'bytea', 'blob'],
  guidAsBytes: [c.uuidAsBytes({ order: 'dotnet' }), fc.uuid(), 'bytea', 'blob'],
  bytesAsBase64: [c.bytesAsBase64(), bytes, 'text', 'text'],
  url: [c.url(), fc.webUrl({ withQueryParameters: true }).map((href) => new URL(href)), 'text', 'text'],
  instant: [c.temporal(Temporal.Instant), instant, 'timestamp with time zone', 'text'],
  plainDate: [c.temporal(Temporal.PlainDate), wallClock.map((at) => at.toPlainDate()), 'date', 'text'],
  plainTime: [
    c.temporal(Temporal.PlainTime),
    wallClock.map((at) => at.toPlainTime()),
    'time without time zone',
    'text',
  ],
  plainDateTime: [c.temporal(Temporal.PlainDateTime), wallClock, 'timestamp without time zone', 'text'],
  zonedDateTime: [
    c.temporal(Temporal.ZonedDateTime),
    instant.map((at) => at.toZonedDateTimeISO('Asia/Manila')),
    'text',
    'text',
  ],
  duration: [
    c.temporal(Temporal.Duration),
    plain({ months: fc.nat(99), minutes: fc.nat(999) }).map((d) => Temporal.Duration.from(d)),
    'text',
    'text',
  ],

  numberAsDecimal: [
    c.numberAsDecimal({ precision: 10, scale: 2 }),
    decimals(10, 2).map(Number),
    'numeric(10,2)',
    'real',
  ],
  wideNumber: [c.numberAsDecimal({ precision: 20, scale: 4 }), decimals(15, 4).map(Number), 'numeric(20,4)', 'text'],
  bigintAsDecimal: [
    c.bigintAsDecimal({ precision: 78 }),
    fc.bigInt(-(2n ** 255n), 2n ** 256n),
    'numeric(78,0)',
    'text',
  ],
  anyDecimal: [c.decimal(), decimals(40, 20).map((digits) => digits.replace(/\.?0*$/, '')), 'numeric', 'text'],
  sqlType: [c.sqlType('inet'), fc.ipV4(), 'inet', 'text'],
  djangoDate: [c.dateAsString({ style: 'django' }), date, 'text', 'text'],
  strictDate: [c.dateAsString({ style: 'ef-core', strict: true }), date, 'text', 'text'],
  strictTimestamp: [c.timestamp({ strict: true }), date, 'timestamp with time zone', 'text'],
  // The clocks of this zone have not gone back since 1951.
  localTimestamp: [
    c.timestamp({ zone: 'Asia/Tokyo' }),
    fc.date({ min: new Date('1952-01-01T00:00Z'), max: new Date('9999-01-01T00:00Z'), noInvalidDate: true }),
    'timestamp without time zone',
    'text',
  ],
  dateAsBinary: [c.dateAsBinary(), date, 'bigint', 'integer'],
  uuidAsString: [c.uuidAsString({ upperCase: true, hyphens: false }), fc.uuid(), 'text', 'text'],
  simpleArray: [
    c.delimited(c.text(), { separator: ',', trim: false }),
    fc.array(fc.stringMatching(/^[a-c ]{0,3}$/)).filter((items) => items.length !== 1 || items[0] !== ''),
    'text',
    'text',
  ],
  namedFlags: [c.flagsAsString(Access, { naming: 'snake_case', names: { Admin: 'root' } }), flags, 'text', 'text'],
};

export const SEED = 20240309;

export const samplesOf = (name: string, numRuns = 30) => fc.sample(CATALOGUE[name]![1], { seed: SEED, numRuns });
