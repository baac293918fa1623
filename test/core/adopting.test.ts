import * as c from 'orm-converters';
import { expect, it } from 'vitest';
import { codeOf } from '../support/failure.js';

const size = { precision: 4, scale: 2 };
const price: any = c.numberAsDecimal(size);
const wei: any = c.bigintAsDecimal({ precision: 3 });
const list = c.delimited(c.text(), { separator: ',', trim: false });
const any = (value: unknown): any => value;

it.each([
  ['PRECISION_LOSS', () => price.encode(0.1 + 0.2)],
  ['OUT_OF_RANGE', () => price.encode(100)],
  ['OUT_OF_RANGE', () => price.encode(NaN)],
  ['WRONG_TYPE', () => price.encode('1')],
  ['OUT_OF_RANGE', () => c.numberAsDecimal({ ...size, round: 'half-up' }).encode(99.995)],
  ['PRECISION_LOSS', () => c.numberAsDecimal({ precision: 30, scale: 0 }).decode('9007199254740993')],
  ['INVALID_DEFINITION', () => c.numberAsDecimal({ ...size, round: any('up') })],
  ['INVALID_DEFINITION', () => c.numberAsDecimal(any({ precision: 4 }))],
  ['OUT_OF_RANGE', () => wei.encode(1000n)],
  ['WRONG_TYPE', () => wei.encode(1)],
  ['PRECISION_LOSS', () => wei.decode('1.5')],
  ['INVALID_FORMAT', () => c.decimal().decode('NaN')],
  ['WRONG_TYPE', () => c.decimal().encode(any(1.5))],
  ['INVALID_DEFINITION', () => c.sqlType('inet; select 1')],
  ['INVALID_DEFINITION', () => c.sqlType('inet[]')],
  ['WRONG_TYPE', () => c.sqlType('inet').encode(any(1))],
  ['INVALID_DEFINITION', () => c.timestamp({ zone: 'Europe/Nowhere' })],
  ['INVALID_DEFINITION', () => c.dateAsString({ style: any('excel') })],
  ['INVALID_FORMAT', () => c.dateAsString({ strict: true }).decode('2025-05-06 07:08:09')],
  ['INVALID_FORMAT', () => c.timeOnly({ strict: true }).decode('07:08')],
  ['OUT_OF_RANGE', () => c.dateAsBinary().decode(2n ** 63n - 1n)],
  ['INVALID_FORMAT', () => c.uuidAsString().encode('0011')],
  ['PRECISION_LOSS', () => list.encode([''])],
  ['INVALID_CHARACTER', () => list.encode(['a,b'])],
  ['INVALID_DEFINITION', () => c.flagsAsString({ A: 1, B: 2 }, { names: { A: 'B' } })],
  ['INVALID_DEFINITION', () => c.flagsAsString({ A: 1 }, { names: { A: 'a,b' } })],
])('refuses with %s: %s', (code, work) => {
  expect(codeOf(work)).toBe(code);
});

it('rounds the digits that a number prints as, where it is told to', () => {
  const rounded = (round: 'half-even' | 'half-up') =>
    [1.005, 1.015, -1.005, 0.1 + 0.2, -0.001].map((value) => c.numberAsDecimal({ ...size, round }).encode(value));
  expect(rounded('half-up')).toEqual(['1.01', '1.02', '-1.01', '0.30', '0.00']);
  expect(rounded('half-even')).toEqual(['1.00', '1.02', '-1.00', '0.30', '0.00']);
});

it('drops the trailing zeros of a decimal of any scale', () => {
  expect(['1.500', '100', '-0.0', '1e-3'].map((text) => c.decimal().encode(text))).toEqual([
    '1.5',
    '100',
    '0',
    '0.001',
  ]);
});

it('reads each kind of DateTime.ToBinary', () => {
  const ticks = 621_355_968_000_000_000n;
  const stored = [ticks, ticks + 2n ** 62n, ticks - 2n ** 63n];
  expect(stored.map((value) => c.dateAsBinary().decode(value).getTime())).toEqual([0, 0, 0]);
});
