import * as c from 'orm-converters';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { BIG, bytesOf, price } from '../support/domain.js';
import { codeOf } from '../support/failure.js';

const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const at = (iso: string) => new Date(iso);
const wide = c.decimal({ precision: 38, scale: 4 });

const converters: Record<string, c.Converter<any, any>> = {
  ...{ text: c.text({ maxLength: 2 }), int: c.int(), safeInt: c.safeInt(), int64: c.int64(), float: c.float() },
  ...{ price, wide, bool: c.bool(), bytes: c.bytes(), uuid: c.uuid() },
  ...{ timestamp: c.timestamp(), dateOnly: c.dateOnly(), timeOnly: c.timeOnly() },
};

describe('writing', () => {
  it.each<[string, unknown, unknown]>([
    ['text', '🙂🙂', '🙂🙂'],
    ['int', -0, 0],
    ['float', -0, 0],
    ['price', '1.5', '1.50'],
    ['price', '1.500', '1.50'],
    ['price', '-0.00', '0.00'],
    ['price', '+.5', '0.50'],
    ['price', '007.', '7.00'],
    ['price', '1.5e3', '1500.00'],
    ['price', '0e999999999', '0.00'],
    ['price', '9999999999.99', '9999999999.99'],
    ['uuid', UUID.toUpperCase(), UUID],
    ['timestamp', runInNewContext('new Date(0)'), '1970-01-01T00:00:00.000Z'],
    ['timeOnly', '14:05', '14:05:00'],
    ['timeOnly', '14:05:00.2500', '14:05:00.25'],
  ])('%s takes %o', (name, model, stored) => expect(converters[name]!.encode(model)).toBe(stored));

  it.each<[string, unknown, c.ConversionErrorCode]>([
    ['text', 'abc', 'TOO_LONG'],
    ['text', '🙂🙂a', 'TOO_LONG'],
    ['text', '\udc00', 'INVALID_CHARACTER'],
    ['text', 1, 'WRONG_TYPE'],
    ['text', null, 'MISSING_VALUE'],
    ['int', 2 ** 31, 'OUT_OF_RANGE'],
    ['int', -(2 ** 31) - 1, 'OUT_OF_RANGE'],
    ['int', 1.5, 'PRECISION_LOSS'],
    ['int', NaN, 'OUT_OF_RANGE'],
    ['int', '1', 'WRONG_TYPE'],
    ['safeInt', 2 ** 53, 'OUT_OF_RANGE'],
    ['safeInt', -(2 ** 53), 'OUT_OF_RANGE'],
    ['int64', 2n ** 63n, 'OUT_OF_RANGE'],
    ['int64', -(2n ** 63n) - 1n, 'OUT_OF_RANGE'],
    ['int64', 1, 'WRONG_TYPE'],
    ['float', Infinity, 'OUT_OF_RANGE'],
    ['float', '1', 'WRONG_TYPE'],
    ['price', 1.5, 'WRONG_TYPE'],
    ['price', '1.001', 'PRECISION_LOSS'],
    ['price', '10000000000', 'OUT_OF_RANGE'],
    ['price', '1e999999999', 'OUT_OF_RANGE'],
    ['price', '1e-999999999', 'PRECISION_LOSS'],
    ['price', 'NaN', 'INVALID_FORMAT'],
    ['price', '.', 'INVALID_FORMAT'],
    ['bool', 1, 'WRONG_TYPE'],
    ['bytes', [1], 'WRONG_TYPE'],
    ['bytes', new Uint16Array(1), 'WRONG_TYPE'],
    ['uuid', UUID.slice(1), 'INVALID_FORMAT'],
    ['timestamp', at('+010000-01-01T00:00:00Z'), 'OUT_OF_RANGE'],
    ['timestamp', at('0000-12-31T23:59:59.999Z'), 'OUT_OF_RANGE'],
    ['timestamp', '2024-03-09', 'WRONG_TYPE'],
    ['dateOnly', '2024-03-09T14:05:00Z', 'PRECISION_LOSS'],
    ['dateOnly', at('2024-03-09'), 'WRONG_TYPE'],
    ['timeOnly', '24:00:00', 'INVALID_FORMAT'],
  ])('%s refuses %o', (name, model, code) => expect(codeOf(() => converters[name]!.encode(model))).toBe(code));
});

describe('reading', () => {
  it.each<[string, unknown, unknown]>([
    ['int', '42', 42],
    ['int', 42n, 42],
    ['int', '42.0', 42],
    ['int64', '9007199254740993', BIG],
    ['int64', 7, 7n],
    ['float', '0.10000000000000001', 0.1],
    ['float', 5n, 5],
    ['price', 0.30000000000000004, '0.30'],
    ['price', 2328.600000000004, '2328.60'],
    ['price', 3n, '3.00'],
    ['price', ' 1.5 ', '1.50'],
    ['wide', 1e15, '1000000000000000.0000'],
    ['bool', 0n, false],
    ['bool', 'TRUE', true],
    ['bytes', Buffer.from('hi'), bytesOf(104, 105)],
    ['bytes', bytesOf(1).buffer, bytesOf(1)],
    ['uuid', `{${UUID.toUpperCase()}}`, UUID],
    ['uuid', UUID.replaceAll('-', ''), UUID],
    ['timestamp', '2024-03-09 14:05:00', at('2024-03-09T14:05:00Z')],
    ['timestamp', '2024-03-09T14:05', at('2024-03-09T14:05:00Z')],
    ['timestamp', '2024-03-09', at('2024-03-09T00:00:00Z')],
    ['timestamp', '2024-03-09T14:05:00.999999999Z', at('2024-03-09T14:05:00.999Z')],
    ['timestamp', '1969-12-31 23:59:59.9999', at('1969-12-31T23:59:59.999Z')],
    ['timestamp', '2024-03-09 14:05:00.5 -0330', at('2024-03-09T17:35:00.500Z')],
    ['timestamp', '0001-12-31 20:29:08-03:30:52 BC', at('0001-01-01T00:00:00Z')],
    ['timestamp', '10000-01-01 12:59:59+13', at('9999-12-31T23:59:59Z')],
    ['timestamp', '0050-01-01 00:00:00', at('0050-01-01T00:00:00Z')],
    ['dateOnly', '2024-03-09 00:00:00.000', '2024-03-09'],
  ])('%s reads %o', (name, stored, model) => expect(converters[name]!.decode(stored)).toStrictEqual(model));

  it.each<[string, unknown, c.ConversionErrorCode]>([
    ['text', 'abc', 'TOO_LONG'],
    ['int', '', 'INVALID_FORMAT'],
    ['int', '1,234', 'INVALID_FORMAT'],
    ['int', '0x10', 'INVALID_FORMAT'],
    ['int', '1.5', 'PRECISION_LOSS'],
    ['int', true, 'WRONG_TYPE'],
    ['safeInt', '9007199254740993', 'OUT_OF_RANGE'],
    ['int64', 2 ** 53, 'PRECISION_LOSS'],
    ['int64', '1e999999999', 'OUT_OF_RANGE'],
    ['float', '', 'INVALID_FORMAT'],
    ['float', '9007199254740993', 'PRECISION_LOSS'],
    ['float', '1e-999', 'PRECISION_LOSS'],
    ['float', BIG, 'PRECISION_LOSS'],
    ['price', 1.005, 'PRECISION_LOSS'],
    ['price', '0.30000000000000004', 'PRECISION_LOSS'],
    ['wide', 12345678901234.566, 'PRECISION_LOSS'],
    ['wide', 1e22, 'PRECISION_LOSS'],
    ['bool', 77, 'UNKNOWN_MEMBER'],
    ['bool', '', 'UNKNOWN_MEMBER'],
    ['uuid', `{${UUID}`, 'INVALID_FORMAT'],
    ['timestamp', '03/04/2021', 'INVALID_FORMAT'],
    ['timestamp', '2021-02-30 00:00:00', 'OUT_OF_RANGE'],
    ['timestamp', '2021-13-01', 'OUT_OF_RANGE'],
    ['timestamp', '2021-01-00', 'OUT_OF_RANGE'],
    ['timestamp', '2021-01-01 23:59:60', 'INVALID_FORMAT'],
    ['timestamp', 'infinity', 'INVALID_FORMAT'],
    ['timestamp', 1709993100, 'WRONG_TYPE'],
    ['dateOnly', '2023-02-29', 'OUT_OF_RANGE'],
    ['dateOnly', '2024-03-09T08:00:00+08:00', 'PRECISION_LOSS'],
  ])('%s refuses %o', (name, stored, code) => expect(codeOf(() => converters[name]!.decode(stored))).toBe(code));
});

it('compares by what would be stored', () => {
  expect(price.equals('1.5', '1.50')).toBe(true);
  expect(price.equals('1.5', '1.51')).toBe(false);
  expect(c.uuid().equals(UUID, UUID.toUpperCase())).toBe(true);
  expect(c.timestamp().equals(new Date(1), new Date(1))).toBe(true);
  expect(c.timestamp().equals(new Date(1), new Date(2))).toBe(false);
  expect(c.bytes().equals(Buffer.of(1), bytesOf(1))).toBe(true);
  expect(c.bytes().equals(bytesOf(1), bytesOf(1, 0))).toBe(false);
});

it('takes snapshots that mutation cannot reach', () => {
  const [date, buffer] = [new Date(1), Buffer.of(1)];
  const copies = [c.timestamp().snapshot(date), c.bytes().snapshot(buffer)];
  date.setTime(2);
  buffer[0] = 2;
  expect(copies).toEqual([new Date(1), bytesOf(1)]);
});

it.each([
  () => c.text({ maxLength: 0 }),
  () => c.text({ maxLength: 1.5 }),
  () => c.decimal({ precision: 2, scale: 3 }),
  () => c.decimal({ precision: 1001, scale: 0 }),
  () => c.decimal({ precision: 5, scale: -1 }),
])('refuses the definition %s', (define) => expect(codeOf(define)).toBe('INVALID_DEFINITION'));

it('makes immutable converters', () => {
  expect([Object.isFrozen(price), Object.isFrozen(price.storage), Object.isFrozen(c.bool().values)]).not.toContain(
    false,
  );
});
