import type { StorageKind } from '../core/converter.js';

/** What every supported driver can bind. */
export type DriverValue = string | number | bigint | boolean | Uint8Array;

export const COLUMN = Symbol('column');

/** SQL that each ORM renders in its own way: text, the column being filtered, and bound values. */
export type SqlFragment = readonly Part[];

type Part = string | typeof COLUMN | Bound | Sibling;

/** Another column of a value that is spread over several. */
export interface Sibling {
  readonly field: string;
}

export interface Bound {
  readonly value: DriverValue | null | Pending | Verbatim;
  readonly asText?: TextBinding | undefined;
}

/** How to bind a kind of value as text, for a driver that may not carry it as it is. */
export interface TextBinding {
  readonly kind: StorageKind;
  spell(value: DriverValue): string;
  /** SQL that makes the value of that text again. */
  parse(text: SqlFragment): SqlFragment;
}

/** An operand that is the application's own SQL. */
export class Verbatim {
  constructor(readonly sql: unknown) {}
}

/** Stands for what a prepared statement is given later, or for what `convert` makes of that. */
export class Pending {
  constructor(
    readonly placeholder: unknown,
    readonly convert: (given: unknown) => unknown = (given) => given,
  ) {}

  map(next: (value: unknown) => unknown): Pending {
    return new Pending(this.placeholder, (given) => next(this.convert(given)));
  }
}

/** Applies `next` to a value now, or once it is known. Null stays null, and the application's SQL stays as it is. */
export function mapOperand<Result>(
  value: unknown,
  next: (value: unknown) => Result,
): Result | Pending | Verbatim | null {
  if (value instanceof Verbatim) return value;
  if (value instanceof Pending) return value.map((given) => (given == null ? null : next(given)));
  return value == null ? null : next(value);
}

export function bound(value: Bound['value']): SqlFragment {
  return [{ value }];
}

/** Only fragments can be interpolated, so a value never becomes SQL text by mistake. */
export function fragment(texts: TemplateStringsArray, ...parts: readonly SqlFragment[]): SqlFragment {
  const result: Part[] = [];
  texts.forEach((text, index) => append(append(result, [text]), parts[index] ?? []));
  return result;
}

/** Texts that meet become one, since Drizzle takes its time over each piece. */
function append(result: Part[], more: SqlFragment): Part[] {
  for (const part of more) {
    const last = result.at(-1);
    if (typeof part === 'string' && typeof last === 'string') result[result.length - 1] = last + part;
    else result.push(part);
  }
  return result;
}

export const COLUMN_AS_TEXT: SqlFragment = ['CAST(', COLUMN, ' AS TEXT)'];

export function joined(parts: readonly SqlFragment[], separator: string): SqlFragment {
  const result: Part[] = [];
  parts.forEach((part, index) => append(index === 0 ? result : append(result, [separator]), part));
  return result;
}

export function negated(condition: SqlFragment): SqlFragment {
  return fragment`(NOT (${condition}))`;
}

// SQLite refuses an expression of over 1,000 levels, and each term of a chain is one.
const MAX_TERMS = 32;

export function combined(conditions: readonly SqlFragment[], operator: 'AND' | 'OR'): SqlFragment {
  if (conditions.length === 0) return [operator === 'AND' ? '1 = 1' : '1 = 0'];
  if (conditions.length <= MAX_TERMS) return fragment`(${joined(conditions, ` ${operator} `)})`;
  const groups = Array.from({ length: Math.ceil(conditions.length / MAX_TERMS) }, (_, index) =>
    combined(conditions.slice(index * MAX_TERMS, (index + 1) * MAX_TERMS), operator),
  );
  return combined(groups, operator);
}

export function isAmong(subject: SqlFragment, values: readonly SqlFragment[]): SqlFragment {
  return values.length === 1
    ? fragment`${subject} = ${values[0] ?? []}`
    : fragment`${subject} IN (${joined(values, ', ')})`;
}

/** True or false for every row, but NULL where the subject is, as a comparison would be. */
export function always(subject: SqlFragment, outcome: boolean): SqlFragment {
  return fragment`${subject} ${[outcome ? '=' : '<>']} ${subject}`;
}
