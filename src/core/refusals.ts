import { ConversionError, type ConversionErrorCode } from './conversion-error.js';
import { preview } from './preview.js';

/** The shape of every message about a value: what was found, what was expected, what to do. */
export function refusal(code: ConversionErrorCode, found: unknown, expected: string, advice: string): ConversionError {
  const rest = `, expected ${expected}. ${advice}`;
  return new ConversionError(code, `Found ${preview(found)}${rest}`, { discreetly: `Found a secret value${rest}` });
}

export function wrongType(found: unknown, expected: string): ConversionError {
  return found == null
    ? refusal('MISSING_VALUE', found, expected, 'Give a value, or wrap a field in optional() or nullable().')
    : refusal('WRONG_TYPE', found, expected, 'Correct the value, or use a converter for its type.');
}

/** For a message that shows no part of any value. */
export function valueFree(code: ConversionErrorCode, problem: string): ConversionError {
  return new ConversionError(code, problem, { discreetly: problem });
}

export function invalidDefinition(problem: string): ConversionError {
  return valueFree('INVALID_DEFINITION', problem);
}

/** A fault of the stored value, as opposed to one of the set-up, which would hide every row behind a fallback. */
export function isUnreadable(error: unknown): error is ConversionError {
  return error instanceof ConversionError && error.code !== 'SETUP_REQUIRED' && error.code !== 'INVALID_DEFINITION';
}

export function unlessRefused<Result>(work: () => Result, otherwise: Result): Result {
  try {
    return work();
  } catch (error) {
    if (isUnreadable(error)) return otherwise;
    throw error;
  }
}
