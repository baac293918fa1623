import { entityKind, sql, SQL, Subquery, type Column } from 'drizzle-orm';
import { override } from '../core/override.js';
import type { ColumnCodec } from '../dialects/column-codec.js';
import { COLUMN, Pending, type SqlFragment } from '../dialects/sql-fragment.js';

// Registered, so that the schema and the db may load different module formats.
export const CODEC = Symbol.for('orm-converters.drizzle.codec');

/** Drizzle 1.0 rewrote relational queries and added driver codecs. */
export const isVersion1 = 'collectSQL' in SQL.prototype;

export interface Query {
  readonly sql: string;
  readonly params: unknown[];
}

/** The members of a db that the seams use. */
export interface Database {
  readonly dialect: object;
  readonly session: object;
}

export interface Selected {
  readonly field: unknown;
}

export interface BuildsSql {
  sqlToQuery(query: SQL, ...rest: unknown[]): Query;
  _sqlToQuery(query: SQL, ...rest: unknown[]): Query;
  buildSelection(fields: readonly Selected[], ...rest: unknown[]): SQL;
}

/** Passes each whole statement through `change` before it becomes text. Only some dialects have the second method. */
export function beforePrinting(dialect: BuildsSql, change: (statement: SQL) => SQL): void {
  for (const method of ['sqlToQuery', '_sqlToQuery'] as const) {
    if (method === '_sqlToQuery' && !(method in dialect)) continue;
    override(
      dialect,
      method,
      (original) =>
        (query, ...rest) =>
          original.call(dialect, change(query), ...rest),
    );
  }
}

/** The name that Drizzle gives each of its classes, which also holds across its copies. */
export function kindOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  // Through the prototype, since a subquery is a proxy that takes any name for one of its fields.
  return (Object.getPrototypeOf(value) as { constructor?: { [entityKind]?: string } } | null)?.constructor?.[
    entityKind
  ];
}

export function isSql(value: unknown): value is SQL {
  return kindOf(value) !== undefined && Array.isArray((value as SQL).queryChunks);
}

/** The text of a chunk of literal SQL. */
export function textOf(chunk: unknown): string | undefined {
  if (kindOf(chunk) !== 'StringChunk') return undefined;
  const { value } = chunk as { value: string | string[] };
  return typeof value === 'string' ? value : value.join('');
}

export function columnCodecOf(column: unknown): ColumnCodec | undefined {
  return kindOf(column) === undefined ? undefined : (column as { [CODEC]?: ColumnCodec })[CODEC];
}

export function decoderOf(expression: unknown): unknown {
  const query = kindOf(expression) === 'SQL.Aliased' ? (expression as SQL.Aliased).sql : expression;
  return isSql(query) ? (query as unknown as { decoder: unknown }).decoder : undefined;
}

/** The codec of a converted column, or of an expression or scalar subquery that is decoded as one. */
export function codecOf(expression: unknown): ColumnCodec | undefined {
  if (kindOf(expression) !== Subquery[entityKind]) return columnCodecOf(decoderOf(expression) ?? expression);
  const fields = Object.values((expression as Subquery)._.selectedFields);
  return fields.length === 1 ? codecOf(fields[0]) : undefined;
}

export function render(fragment: SqlFragment, column: Column | SQL | SQL.Aliased): SQL {
  return new SQL(
    fragment.map((part) => {
      if (part === COLUMN) return column;
      if (typeof part === 'string') return sql.raw(part);
      const { value } = part;
      return value instanceof Pending
        ? sql.param(value.placeholder, { mapToDriverValue: value.convert })
        : sql.param(value);
    }),
  );
}
