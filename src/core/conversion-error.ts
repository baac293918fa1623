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
  | 'CALLBACK_FAILED'
  | 'NOT_ENCRYPTED'
  | 'UNKNOWN_KEY'
  | 'WRONG_KEY'
  | 'WRONG_CONTEXT'
  | 'DAMAGED_CIPHERTEXT';

export interface ErrorLocation {
  readonly table?: string | undefined;
  readonly column?: string | undefined;
}

export type Operation = 'write' | 'read' | 'filter' | 'definition';

export interface ErrorDetails extends ErrorLocation {
  readonly operation?: Operation | undefined;
  /** The place inside a document, key by key. */
  readonly segments?: readonly PathSegment[] | undefined;
  readonly cause?: unknown;
  /** The problem without any part of the value, for when that is secret. */
  readonly discreetly?: string | undefined;
}

export type PathSegment = string | number;

// Neither a value nor a row is at fault in these, whichever call they come up in.
const OPERATIONS: Partial<Record<ConversionErrorCode, Operation>> = {
  INVALID_DEFINITION: 'definition',
  SETUP_REQUIRED: 'definition',
  UNSUPPORTED_FILTER: 'filter',
};

// Registered, so that it also marks the other module format's errors.
const PARTS = Symbol.for('orm-converters.error');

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
  /** What was being done, where that is known. A bad `'write'` or `'filter'` is the caller's fault, and a `'read'` is not. */
  readonly operation: Operation | undefined;
  /** The place inside a document, such as `lines[3].qty`. */
  readonly path: string | undefined;
  readonly table: string | undefined;
  readonly column: string | undefined;

  constructor(code: ConversionErrorCode, problem: string, details: ErrorDetails = {}) {
    const { table, column, segments = [], cause } = details;
    const path = segments.length === 0 ? undefined : formatPath(segments);
    const name = [table, column].filter(Boolean).join('.');
    const place = path === undefined ? name : `${name ? `${name} at` : 'At'} ${shorten(path)}`;
    super(place ? `${place}: ${problem}` : problem, cause === undefined ? undefined : { cause });
    this.code = code;
    this.operation = OPERATIONS[code] ?? details.operation;
    this.path = path;
    this.table = table;
    this.column = column;
    Object.defineProperty(this, PARTS, { value: { ...details, segments, problem } });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== ConversionError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === 'object' && value !== null && PARTS in value;
  }
}

/** Spells a path as code would: `lines[3].qty`, `labels["en-GB"]`. */
export function formatPath(segments: readonly PathSegment[]): string {
  const parts = segments.map((segment) =>
    typeof segment === 'string' && /^[\p{L}_$][\p{L}\d_$]*$/u.test(segment)
      ? `.${segment}`
      : `[${JSON.stringify(segment)}]`,
  );
  return parts.join('').replace(/^\./, '');
}

/** What an error was made from. `problem` is its message without the place. */
export function partsOf(error: ConversionError): ErrorDetails & { problem: string; segments: readonly PathSegment[] } {
  return Reflect.get(error, PARTS) as ReturnType<typeof partsOf>;
}

/** The message with its path, but without the table and column. */
export function problemWithPath(error: ConversionError): string {
  return (error.path === undefined ? '' : `At ${error.path}: `) + partsOf(error).problem;
}

/** The same failure with more known about where it happened. Other errors pass through. */
export function relocated(error: unknown, changes: ErrorDetails): unknown {
  if (!(error instanceof ConversionError)) return error;
  return new ConversionError(error.code, partsOf(error).problem, { ...partsOf(error), ...changes });
}

/** Wraps a function so that its failures say this too. */
export function failingWith<Args extends unknown[], Result>(
  details: ErrorDetails,
  work: (...args: Args) => Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return work(...args);
    } catch (error) {
      throw relocated(error, details);
    }
  };
}
