import type { DriverValue } from './dialect.js';

export const COLUMN = Symbol('column');

/** SQL that each ORM renders in its own way: text, the column being filtered, and bound values. */
export type SqlFragment = readonly (string | typeof COLUMN | Bound)[];

export interface Bound {
  readonly value: DriverValue | null | Pending;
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
