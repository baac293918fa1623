import { Temporal } from 'temporal-polyfill';
import { Access, BIG, bytesOf, Email, php, Status } from './domain.js';

const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const AT = new Date('2024-03-09T14:05:00.250Z');
const WIDE = '-1234567890123456789012345678.9012345678';

/** A model; its text in Postgres with the zone set to UTC; and its SQL literal in SQLite, if not that text quoted. */
type Golden = [model: unknown, postgres: string, sqlite?: string];

// Users' databases hold these. Add rows, but never change or remove one.
// prettier-ignore
export const GOLDEN: Record<string, Golden[]> = {
  text: [['', ''], ["Zoë's 🙂 \\ ", "Zoë's 🙂 \\ "], ['007', '007']],
  shortText: [['🙂🙂🙂', '🙂🙂🙂']],
  int: [[0, '0', '0'], [-2147483648, '-2147483648', '-2147483648'], [2147483647, '2147483647', '2147483647']],
  safeInt: [[9007199254740991, '9007199254740991', '9007199254740991']],
  int64: [
    [BIG, '9007199254740993', '9007199254740993'],
    [-(2n ** 63n), '-9223372036854775808', '-9223372036854775808'],
    [2n ** 63n - 1n, '9223372036854775807', '9223372036854775807'],
  ],
  float: [[0.1 + 0.2, '0.30000000000000004', '0.30000000000000004'], [5, '5', '5.0'], [1e21, '1e+21', '1.0e+21']],
  decimal: [['1.50', '1.50', '1.5'], ['0.00', '0.00', '0.0'], ['-9999999999999.25', '-9999999999999.25', '-9999999999999.25']],
  wholeDecimal: [['12', '12', '12.0']],
  wideDecimal: [[WIDE, WIDE], ['1.0000000000', '1.0000000000']],
  bool: [[false, 'false', '0'], [true, 'true', '1']],
  bytes: [[bytesOf(), '\\x', "X''"], [bytesOf(0), '\\x00', "X'00'"], [bytesOf(104, 255), '\\x68ff', "X'68FF'"]],
  uuid: [[UUID, UUID]],
  timestamp: [
    [AT, '2024-03-09 14:05:00.25+00', "'2024-03-09 14:05:00.25'"],
    [new Date('0001-01-01T00:00:00Z'), '0001-01-01 00:00:00+00', "'0001-01-01 00:00:00'"],
    [new Date('1850-06-01T10:20:30Z'), '1850-06-01 10:20:30+00', "'1850-06-01 10:20:30'"],
    [new Date('9999-12-31T23:59:59.999Z'), '9999-12-31 23:59:59.999+00', "'9999-12-31 23:59:59.999'"],
  ],
  dateOnly: [['0001-01-01', '0001-01-01'], ['2024-02-29', '2024-02-29'], ['9999-12-31', '9999-12-31']],
  timeOnly: [['00:00:00', '00:00:00'], ['23:59:59.999999', '23:59:59.999999']],
  json: [
    ['123', '"123"'], [123, '123', "'123'"], [false, 'false'], ['', '""'], [[], '[]'],
    [{ bb: [null], a: 1 }, '{"a": 1, "bb": [null]}', `'{"bb":[null],"a":1}'`],
    [JSON.parse('{"__proto__":{"x":1}}'), '{"__proto__": {"x": 1}}', `'{"__proto__":{"x":1}}'`],
  ],
  email: [[Email.parse('a@example.com'), 'a@example.com']],
  money: [[php('100.50'), '{"amount": "100.50", "currency": "PHP"}', `'{"amount":"100.50","currency":"PHP"}'`]],
  branded: [[BIG, '9007199254740993', '9007199254740993']],
  normalized: [['ph', 'ph']],
  nullAs: [[0, '0', '0']],
  withFallback: [[BIG, '9007199254740993', '9007199254740993']],
  withLegacy: [[AT, '2024-03-09T14:05:00.250Z']],
  enumAsString: [[Status.Pending, 'Pending'], [Status.InTransit, 'InTransit']],
  enumAsInt: [[Status.Pending, '0', '0'], [Status.InTransit, '2', '2']],
  flagsAsString: [[Access.None, 'None'], [Access.Read | Access.Write, 'Read, Write']],
  flagsAsInt: [[Access.None, '0', '0'], [Access.Read | Access.Admin, '9', '9']],
  object: [[
    { id: BIG, at: AT, blob: bytesOf(104, 105), rate: null },
    '{"at": "2024-03-09T14:05:00.250Z", "id": "9007199254740993", "blob": "aGk=", "rate": null}',
    `'{"id":"9007199254740993","at":"2024-03-09T14:05:00.250Z","blob":"aGk=","rate":null}'`,
  ]],
  array: [[[], '[]'], [['1.50', '0.00'], '["1.50", "0.00"]', `'["1.50","0.00"]'`]],
  set: [[new Set([10, 9, -1]), '[-1, 9, 10]', "'[-1,9,10]'"]],
  record: [[{ a: Status.Paid }, '{"a": "Paid"}', `'{"a":"Paid"}'`]],
  union: [[{ last4: '4242', kind: 'card' }, '{"kind": "card", "last4": "4242"}', `'{"kind":"card","last4":"4242"}'`]],
  delimited: [[[], ''], [['a', 'b c'], 'a;b c']],
  boolAsInt: [[false, '0', '0'], [true, '1', '1']],
  boolAsString: [[false, 'N'], [true, 'Y']],
  dateAsString: [[new Date(0), '1970-01-01T00:00:00.000Z']],
  dateAsMilliseconds: [[AT, '1709993100250', '1709993100250']],
  dateAsSeconds: [[new Date(-1000), '-1', '-1']],
  dateAsTicks: [[new Date(0), '621355968000000000', '621355968000000000'], [new Date('0001-01-01T00:00Z'), '0', '0']],
  numberAsString: [[0.1, '0.1'], [1e21, '1e+21']],
  decimalAsInt: [['12.34', '1234', '1234'], ['-0.05', '-5', '-5']],
  decimalAsBigint: [['922337203685477.5807', '9223372036854775807', '9223372036854775807']],
  bigintAsBytes: [[258n, '\\x0000000000000102', "X'0000000000000102'"]],
  signedBytes: [[-2n, '\\xfffffffffffffffe', "X'FFFFFFFFFFFFFFFE'"]],
  uuidAsBytes: [[UUID, '\\x00112233445566778899aabbccddeeff', "X'00112233445566778899AABBCCDDEEFF'"]],
  guidAsBytes: [[UUID, '\\x33221100554477668899aabbccddeeff', "X'33221100554477668899AABBCCDDEEFF'"]],
  bytesAsBase64: [[bytesOf(), ''], [bytesOf(251, 255), '+/8=']],
  url: [[new URL('https://example.com/a b'), 'https://example.com/a%20b']],
  instant: [[Temporal.Instant.from('2024-03-09T14:05:00.123456Z'), '2024-03-09 14:05:00.123456+00', "'2024-03-09 14:05:00.123456'"]],
  plainDate: [[Temporal.PlainDate.from('2024-03-09'), '2024-03-09']],
  plainTime: [[Temporal.PlainTime.from('14:05:00.000010'), '14:05:00.00001']],
  plainDateTime: [[Temporal.PlainDateTime.from('2024-09-29T03:00'), '2024-09-29 03:00:00']],
  zonedDateTime: [[Temporal.ZonedDateTime.from('2024-03-09T14:05[Asia/Manila]'), '2024-03-09T14:05:00+08:00[Asia/Manila]']],
  duration: [[Temporal.Duration.from({ weeks: 1, minutes: 90 }), 'P1WT90M']],
  numberAsDecimal: [[1.5, '1.50', '1.5'], [-99999999.25, '-99999999.25', '-99999999.25']],
  wideNumber: [[0.1, '0.1000']],
  bigintAsDecimal: [[2n ** 128n, '340282366920938463463374607431768211456'], [-1n, '-1']],
  anyDecimal: [['1.5', '1.5'], ['100', '100'], [WIDE, WIDE]],
  sqlType: [['192.0.2.1/24', '192.0.2.1/24']],
  djangoDate: [[AT, '2024-03-09 14:05:00.250000'], [new Date(0), '1970-01-01 00:00:00']],
  strictDate: [[AT, '2024-03-09 14:05:00.25']],
  strictTimestamp: [[AT, '2024-03-09 14:05:00.25+00', "'2024-03-09 14:05:00.25'"]],
  localTimestamp: [[AT, '2024-03-09 23:05:00.25']],
  dateAsBinary: [[new Date(0), '5233041986427387904', '5233041986427387904']],
  uuidAsString: [[UUID, '00112233445566778899AABBCCDDEEFF']],
  simpleArray: [[['a', '', ' c'], 'a,, c'], [[], '']],
  namedFlags: [[Access.Read | Access.Admin, 'read, root']],
};

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
