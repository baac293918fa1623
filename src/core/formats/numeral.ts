import { refusal } from '../refusals.js';

/** The value `digits × 10^exponent`. `digits` has no zero at either end, and is empty for zero. */
export interface Numeral {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** Never expands the exponent, so `1e999999999` costs nothing. */
export function parseNumeral(text: string): Numeral {
  const match = NUMERAL.exec(text.trim());
  if (!match) {
    throw refusal('INVALID_FORMAT', text, 'a number such as -1234.5', 'Use a decimal point and no group separators.');
  }
  const [, sign, whole = '', fraction = '', exponent = '0'] = match;
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return { negative: false, digits: '', exponent: 0 };
  let end = all.length;
  while (all[end - 1] === '0') end--;
  return { negative: sign === '-', digits: all.slice(start, end), exponent: Number(exponent) + whole.length - end };
}

/** How many digits stand before the decimal point; zero or less below 1. */
export function wholeDigits({ digits, exponent }: Numeral): number {
  return digits.length + exponent;
}

/** Spells a numeral that is known to fit: with exactly `scale` decimals, or else with those that it needs. */
export function formatNumeral({ negative, digits, exponent }: Numeral, scale = Math.max(0, -exponent)): string {
  const all = (digits + '0'.repeat(exponent + scale)).padStart(scale + 1, '0');
  return (negative ? '-' : '') + (scale === 0 ? all : `${all.slice(0, -scale)}.${all.slice(-scale)}`);
}

export type Rounding = 'up' | 'down' | 'half-up' | 'half-even';

/** To `scale` decimals. `up` and `down` go along the number line, while `half-up` takes a tie away from zero. */
export function rounded(numeral: Numeral, scale: number, mode: Rounding): Numeral {
  const { negative, digits, exponent } = numeral;
  if (-exponent <= scale || digits === '') return numeral;
  const keep = digits.length + exponent + scale;
  const kept = BigInt(digits.slice(0, Math.max(0, keep)));
  const dropped = keep < 0 ? '0' : digits.slice(keep);
  const isAway = mode.startsWith('half')
    ? dropped > '5' || (dropped === '5' && (mode === 'half-up' || kept % 2n === 1n))
    : (mode === 'up') !== negative;
  return parseNumeral(`${negative ? '-' : ''}${isAway ? kept + 1n : kept}e${-scale}`);
}

/** Below zero if `a` is the smaller, and zero if they are equal. */
export function compareNumerals(a: Numeral, b: Numeral): number {
  const [first = 0, second = 0] = [a, b].map(({ negative, digits }) => (digits === '' ? 0 : negative ? -1 : 1));
  if (first !== second) return first - second;
  return first * (wholeDigits(a) - wholeDigits(b) || Number(a.digits > b.digits) - Number(a.digits < b.digits));
}

/** The infinity on a numeral's side of zero. */
export function beyond({ negative }: Numeral): number {
  return negative ? -Infinity : Infinity;
}

/** The number that a text spells, unless the text has digits that a number would lose. */
export function exactNumber(text: string): number {
  const value = Number(text);
  if (Number.isFinite(value) && String(value) === text) return value;
  const numeral = parseNumeral(text);
  if (numeral.digits === '') return 0;
  const spells = (other: string): boolean => {
    const { digits, exponent } = parseNumeral(other);
    return digits === numeral.digits && exponent === numeral.exponent;
  };
  // C prints 0.1 with 17 digits. Postgres prints 1e23, which lies midway between two doubles, with 16.
  const isPrinted = (): boolean =>
    /[.eE]/.test(text) &&
    (spells(value.toPrecision(17)) || (Math.abs(value) > 2 ** 53 && spells(value.toPrecision(16))));
  if (Number.isFinite(value) && (spells(String(value)) || isPrinted())) return value;
  throw refusal(
    'PRECISION_LOSS',
    text,
    'a number that JavaScript holds exactly',
    'Store it as a string, and read it with int64() or decimal().',
  );
}
