import type { StorageKind } from '../core/converter.js';

/** What every supported driver can bind. */
export type DriverValue = string | number | bigint | boolean | Uint8Array;

export const COLUMN = Symbol('column');

/** SQL that each ORM renders in its own way: text, the column being filtered, and bound values. */
export type SqlFragment = readonly (string | typeof COLUMN | Bound | Sibling)[];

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

/** Stands for a model that a prepared statement is given later. */
export class Pending {
  constructor(
    readonly placeholder: unknown,
    readonly convert: (model: unknown) => DriverValue | null = () => null,
  ) {}
}

export function bound(value: Bound['value']): SqlFragment {
  return [{ value }];
}

/** Only fragments can be interpolated, so a value never becomes SQL text by mistake. */
export function fragment(texts: TemplateStringsArray, ...parts: readonly SqlFragment[]): SqlFragment {
  return texts.flatMap((text, index) => [text, ...(parts[index] ?? [])]);
}

export const COLUMN_AS_TEXT: SqlFragment = ['CAST(', COLUMN, ' AS TEXT)'];

export function joined(parts: readonly SqlFragment[], separator: string): SqlFragment {
  return parts.flatMap((part, index) => (index === 0 ? part : [separator, ...part]));
}

/** The spaces around a list's items that filters look past. */
export const OUTER_SPACE = ' \t\r\n';
