import { refusal, wrongType } from '../refusals.js';

/** Newer runtimes answer this at once for most text. */
export function isWellFormed(text: string & { isWellFormed?(): boolean }): boolean {
  return text.isWellFormed ? text.isWellFormed() : !/\p{Surrogate}/u.test(text);
}

/** A string that UTF-8 can hold. Drivers would turn a lone surrogate into U+FFFD. */
export function checkText(value: unknown): string {
  if (typeof value !== 'string') throw wrongType(value, 'a string');
  if (!isWellFormed(value)) {
    throw refusal(
      'INVALID_CHARACTER',
      value,
      'text without a lone surrogate',
      'Cut text between code points, or repair it with toWellFormed().',
    );
  }
  return value;
}

/** Counts code points, as both databases do. */
export function checkLength(text: string, maxLength: number | undefined): string {
  if (maxLength === undefined || text.length <= maxLength) return text;
  if (text.length <= 2 * maxLength && Array.from(text).length <= maxLength) return text;
  throw refusal('TOO_LONG', text, `at most ${maxLength} characters`, 'Shorten the text, or raise maxLength.');
}
