import { Column, entityKind, sql, SQL, StringChunk, type SQLChunk, type Subquery } from 'drizzle-orm';
import type { StorageKind } from '../core/converter.js';
import { CODEC, type ColumnCodec } from '../dialects/column-codec.js';
import type { Dialect } from '../dialects/dialect.js';
import { COLUMN, Pending, Verbatim, type SqlFragment, type TextBinding } from '../dialects/sql-fragment.js';

/** Drizzle 1.0 rewrote relational queries and added driver codecs. */
export const isVersion1 = 'collectSQL' in SQL.prototype;

/** What differs between Drizzle's modules for two databases. Each entry point has its own. */
export interface Flavor {
  readonly dialect: Dialect;
  /** How the names of Drizzle's classes for this database begin. */
  readonly prefix: string;
  /** The method of Drizzle 0.45 that builds one level of a relational query. */
  readonly buildsRelations: 'buildRelationalQuery' | 'buildRelationalQueryWithoutPK';
  /** A default as drizzle-kit 0.31 reads it back. */
  readonly oldKitDefault: (literal: string, codec: ColumnCodec, model: unknown) => string | number | boolean;
  /** drizzle-kit 1.0 quotes a number that is the default of a plain `numeric` column. */
  readonly newKitQuotesNumerics: boolean;
}

export interface Database {
  readonly dialect: object;
  readonly session: { readonly client?: unknown; readonly cache?: unknown };
  readonly query?: Readonly<Record<string, object>>;
  readonly $primary?: object;
  readonly $replicas?: readonly object[];
}

export interface Selected {
  readonly field: unknown;
  /** The fields of a nested row. */
  readonly selection?: readonly Selected[] | undefined;
}

/** The encoder of a parameter that `render` made. */
export interface StoredEncoder {
  mapToDriverValue(this: void, value: unknown): unknown;
  readonly asText?: TextBinding | undefined;
}

/** Whether a db's driver, and its cache if it has one, keep this kind of value as it is. */
export type Carries = (kind: StorageKind) => boolean;

/** The name that Drizzle gives each of its classes, which also holds across its copies. */
export function kindOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  // Most chunks are one of these two.
  if (value instanceof StringChunk) return 'StringChunk';
  if (value instanceof SQL) return 'SQL';
  // Through the prototype, since a subquery is a proxy that takes any name for one of its fields.
  return (Object.getPrototypeOf(value) as { constructor?: { [entityKind]?: string } } | null)?.constructor?.[
    entityKind
  ];
}

export function isSql(value: unknown): value is SQL {
  return value instanceof SQL || (kindOf(value) !== undefined && Array.isArray((value as SQL).queryChunks));
}

/** The text of a chunk of literal SQL. */
export function textOf(chunk: unknown): string | undefined {
  if (kindOf(chunk) !== 'StringChunk') return undefined;
  const { value } = chunk as { value: string | string[] };
  return typeof value === 'string' ? value : value.length === 1 ? value[0] : value.join('');
}

export function columnCodecOf(column: unknown): ColumnCodec | undefined {
  return typeof column === 'object' && column !== null ? (column as { [CODEC]?: ColumnCodec })[CODEC] : undefined;
}

export function decoderOf(expression: unknown): unknown {
  const query = kindOf(expression) === 'SQL.Aliased' ? (expression as SQL.Aliased).sql : expression;
  return isSql(query) ? (query as unknown as { decoder: unknown }).decoder : undefined;
}

/** The codec of a converted column, or of an expression or scalar subquery that is decoded as one. */
export function codecOf(expression: unknown): ColumnCodec | undefined {
  if (expression instanceof SQL) return codecOfSql(expression);
  if (expression instanceof Column) return columnCodecOf(expression);
  const kind = kindOf(expression);
  if (kind === undefined || kind === 'StringChunk' || kind === 'Param') return undefined;
  if (kind === 'Subquery' || kind.includes('Select')) {
    // Not by reading them: a subquery's fields are behind a proxy, which throws for an expression with no alias.
    const fields = Object.values(Object.getOwnPropertyDescriptors((expression as Subquery)._?.selectedFields ?? {}));
    return fields.length === 1 ? codecOf(fields[0]?.value) : undefined;
  }
  return isSql(expression) ? codecOfSql(expression) : columnCodecOf(decoderOf(expression) ?? expression);
}

function codecOfSql(query: SQL): ColumnCodec | undefined {
  const first = query.queryChunks[0];
  const own = columnCodecOf((query as unknown as { decoder: unknown }).decoder);
  return own ?? (textOf(first) === '' ? columnCodecOf(first) : undefined);
}

/** For a value over several columns, `subject` gives the column of each field. */
export function render(fragment: SqlFragment, subject: SQLChunk | ((field: string) => Column)): SQL {
  const chunks = fragment.map((part): SQLChunk => {
    // Wrapped, text beside a column cannot be taken for a comparison of the application's. Bare, it prints faster.
    if (typeof part === 'string') return subject ? sql.raw(part) : new StringChunk(part);
    if (part === COLUMN) return subject as SQLChunk;
    if ('field' in part) return (subject as (field: string) => Column)(part.field);
    const { value, asText } = part;
    if (value instanceof Verbatim) return value.sql as SQLChunk;
    const isPending = value instanceof Pending;
    if (!isPending && !asText) return sql.param(value);
    const encoder: StoredEncoder = { mapToDriverValue: isPending ? value.convert : (stored) => stored, asText };
    return sql.param(isPending ? value.placeholder : value, encoder);
  });
  return new SQL(chunks);
}
