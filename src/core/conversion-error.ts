import { shorten } from './preview.js';

/**
 * The stable reason for a failure. Messages may be reworded; codes stay.
 *
 * @example
 * if (error instanceof ConversionError && error.code === 'TOO_LONG') askForShorterText();
 */
export type ConversionErrorCode =
  | 'INVALID_DEFINITION'
  | 'SETUP_REQUIRED'
  | 'UNSUPPORTED'
  | 'UNSUPPORTED_FILTER'
  | 'MISSING_VALUE'
  | 'WRONG_TYPE'
  | 'INVALID_FORMAT'
  | 'INVALID_CHARACTER'
  | 'OUT_OF_RANGE'
  | 'PRECISION_LOSS'
  | 'TOO_LONG'
  | 'TOO_DEEP'
  | 'NOT_JSON'
  | 'UNKNOWN_MEMBER'
  | 'VALIDATION_FAILED'
  | 'CALLBACK_FAILED';

export interface ErrorLocation {
  readonly table?: string | undefined;
  readonly column?: string | undefined;
  readonly path?: string | undefined;
  /** The path, key by key. */
  readonly segments?: readonly (string | number)[] | undefined;
}

// Holds the message without its location. Being registered, it also marks the other module format's errors.
const PROBLEM = Symbol.for('orm-converters.problem');
const SEGMENTS = Symbol.for('orm-converters.segments');

/**
 * Every failure to convert.
 *
 * @example
 * try {
 *   c.array(c.int()).encode([1, 2.5]);
 * } catch (error) {
 *   if (error instanceof ConversionError) console.log(error.code, error.path); // PRECISION_LOSS [1]
 * }
 */
export class ConversionError extends Error {
  override readonly name = 'ConversionError';
  readonly code: ConversionErrorCode;
  /** The place inside a document, such as `lines[3].qty`. */
  readonly path: string | undefined;
  readonly table: string | undefined;
  readonly column: string | undefined;

  constructor(code: ConversionErrorCode, problem: string, details: ErrorLocation & { readonly cause?: unknown } = {}) {
    super(prefixFor(details) + problem, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.path = details.path;
    this.table = details.table;
    this.column = details.column;
    Object.defineProperties(this, { [PROBLEM]: { value: problem }, [SEGMENTS]: { value: details.segments ?? [] } });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== ConversionError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && PROBLEM in value;
  }
}

function prefixFor({ table, column, path }: ErrorLocation): string {
  const name = [table, column].filter(Boolean).join('.');
  if (path === undefined) return name && `${name}: `;
  return `${name ? `${name} at` : 'At'} ${shorten(path)}: `;
}

/** The message without the table, column and path. */
export function problemOf(error: ConversionError): string {
  return Reflect.get(error, PROBLEM) as string;
}

export function segmentsOf(error: ConversionError): readonly (string | number)[] {
  return Reflect.get(error, SEGMENTS) as readonly (string | number)[];
}

/** The same failure with more known about where it happened. Other errors pass through. */
export function relocated(error: unknown, location: ErrorLocation): unknown {
  if (!(error instanceof ConversionError)) return error;
  const { code, table, column, path, cause } = error;
  return new ConversionError(code, problemOf(error), {
    table,
    column,
    path,
    segments: segmentsOf(error),
    cause,
    ...location,
  });
}
