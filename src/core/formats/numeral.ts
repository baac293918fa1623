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

/** Spells a numeral that is known to fit, with exactly `scale` decimals. */
export function formatNumeral({ negative, digits, exponent }: Numeral, scale: number): string {
  const all = (digits + '0'.repeat(exponent + scale)).padStart(scale + 1, '0');
  return (negative ? '-' : '') + (scale === 0 ? all : `${all.slice(0, -scale)}.${all.slice(-scale)}`);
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
  // The second form is how C prints a double: 0.10000000000000001 for 0.1.
  const fits =
    Number.isFinite(value) && (spells(String(value)) || (/[.eE]/.test(text) && spells(value.toPrecision(17))));
  if (fits) return value;
  throw refusal(
    'PRECISION_LOSS',
    text,
    'a number that JavaScript holds exactly',
    'Store it as a string, and read it with int64() or decimal().',
  );
}
