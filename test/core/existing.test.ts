import { Temporal as OtherTemporal } from '@js-temporal/polyfill';
import * as c from 'orm-converters';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, it } from 'vitest';
import { bytesOf } from '../support/domain.js';
import { codeOf } from '../support/failure.js';

const yesNo = c.boolAsString({ true: 'Y', false: 'N' });
const seconds = c.dateAsEpoch({ unit: 's' });
const minorUnits = c.decimalAsInt({ scale: 2 });
const signedByte = c.bigintAsBytes({ length: 1, signed: true });

it.each<[c.Converter<any, any>, unknown, unknown]>([
  [yesNo, 'y ', true],
  [c.boolAsString({ true: '1', false: '0' }), 0, false],
  [c.dateAsString(), '2024-03-09 14:05:00', new Date('2024-03-09T14:05:00Z')],
  [seconds, '86400', new Date('1970-01-02T00:00:00Z')],
  [c.dateAsTicks(), 621355967999999999n, new Date(-1)],
  [c.numberAsString(), ' 1.50 ', 1.5],
  [minorUnits, 5n, '0.05'],
  [signedByte, bytesOf(128), -128n],
  [c.bytesAsBase64(), '-_8', bytesOf(251, 255)],
  [c.bytesAsBase64(), 'aG\r\nk=\n', bytesOf(104, 105)],
])('reads a stored value (%#)', (converter, stored, model) => expect(converter.decode(stored)).toEqual(model));

it.each<[() => unknown, c.ConversionErrorCode]>([
  [() => yesNo.decode('yes'), 'UNKNOWN_MEMBER'],
  [() => yesNo.encode('Y' as never), 'WRONG_TYPE'],
  [() => c.boolAsInt().decode(77), 'UNKNOWN_MEMBER'],
  [() => c.boolAsString({ true: 'Y', false: 'Y ' }), 'INVALID_DEFINITION'],
  [() => seconds.encode(new Date(1500)), 'PRECISION_LOSS'],
  [() => seconds.decode(1709993100250), 'OUT_OF_RANGE'],
  [() => c.dateAsEpoch({ unit: 'us' as never }), 'INVALID_DEFINITION'],
  [() => c.dateAsTicks().decode(-1n), 'OUT_OF_RANGE'],
  [() => c.dateAsTicks().decode(2n ** 62n), 'OUT_OF_RANGE'],
  [() => c.numberAsString().decode('1,234'), 'INVALID_FORMAT'],
  [() => c.numberAsString().decode('Infinity'), 'INVALID_FORMAT'],
  [() => c.numberAsString().decode('0.12345678901234567890'), 'PRECISION_LOSS'],
  [() => minorUnits.encode('0.001'), 'PRECISION_LOSS'],
  [() => minorUnits.encode('90071992547409.92'), 'OUT_OF_RANGE'],
  [() => minorUnits.decode(1.5), 'PRECISION_LOSS'],
  [() => signedByte.encode(128n), 'OUT_OF_RANGE'],
  [() => c.bigintAsBytes({ length: 1 }).encode(-1n), 'OUT_OF_RANGE'],
  [() => signedByte.decode(bytesOf(0, 1)), 'INVALID_FORMAT'],
  [() => c.uuidAsBytes().decode(new Uint8Array(15)), 'INVALID_FORMAT'],
  [() => c.bytesAsBase64().decode('a b='), 'INVALID_FORMAT'],
  [() => c.bytesAsBase64().decode('a'), 'INVALID_FORMAT'],
  [() => c.url().decode('/relative'), 'INVALID_FORMAT'],
  [() => c.url().encode('https://example.com' as never), 'WRONG_TYPE'],
])('refuses %s', (fail, code) => expect(codeOf(fail)).toBe(code));

it('truncates to the earlier second, and compares as it stores', () => {
  const truncating = c.dateAsEpoch({ unit: 's', truncate: true });
  expect([truncating.encode(new Date(-1)), truncating.equals(new Date(1000), new Date(1999))]).toEqual([-1, true]);
});

it('copies a URL, which can be changed in place', () => {
  const model = new URL('https://example.com/a');
  const copy = c.url().snapshot(model);
  model.pathname = '/b';
  expect(c.url().equals(copy, model)).toBe(false);
});

describe.each<[string, any]>([
  ['temporal-polyfill', Temporal],
  ['@js-temporal/polyfill', OtherTemporal],
])('temporal with %s', (_, T) => {
  it.each([
    ['Instant', '2024-03-09 22:05:00.123456789+08', '2024-03-09T14:05:00.123456789Z'],
    ['Instant', '2024-03-09 14:05:00', '2024-03-09T14:05:00Z'],
    ['PlainDate', '2024-03-09 00:00:00', '2024-03-09'],
    ['PlainTime', '14:05', '14:05:00'],
    ['PlainDateTime', '2024-03-09 14:05:00.50', '2024-03-09T14:05:00.5'],
    ['ZonedDateTime', '2024-11-03T01:30:00-05:00[America/New_York]', '2024-11-03T01:30:00-05:00[America/New_York]'],
    ['Duration', '-P1Y2M3W4DT5H6M7.008009S', '-P1Y2M3W4DT5H6M7.008009S'],
  ])('reads %s from %s', (name, stored, text) => {
    const converter = c.temporal<any>(T[name]);
    const model = converter.decode(stored);
    expect([model instanceof T[name], model.toString()]).toEqual([true, text]);
    expect(converter.decode(converter.encode(model)).toString()).toBe(text);
  });

  it.each<[() => unknown, c.ConversionErrorCode]>([
    [() => c.temporal(T.PlainDate).encode(T.PlainTime.from('14:05')), 'WRONG_TYPE'],
    [() => c.temporal(T.PlainDate).encode(T.PlainDate.from('2024-03-09[u-ca=gregory]')), 'PRECISION_LOSS'],
    [() => c.temporal(T.PlainDate).encode(T.PlainDate.from('0000-01-01')), 'OUT_OF_RANGE'],
    [() => c.temporal(T.PlainDateTime).decode('2024-03-09T14:05:00+08:00'), 'PRECISION_LOSS'],
    [() => c.temporal(T.Instant).decode(new Date(0) as never), 'SETUP_REQUIRED'],
    [() => c.temporal(T.Duration).decode('1 day'), 'INVALID_FORMAT'],
    [() => c.temporal(T.PlainYearMonth), 'INVALID_DEFINITION'],
  ])('refuses %s', (fail, code) => expect(codeOf(fail)).toBe(code));
});
