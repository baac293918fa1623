import { Column, is, sql, SQL, type SQLChunk, type Subquery } from 'drizzle-orm';
import { mapShared } from '../../core/map-shared.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { bound, COLUMN, fragment, joined, Verbatim, type SqlFragment } from '../../dialects/sql-fragment.js';
import {
  codecOf,
  columnCodecOf,
  decoderOf,
  isSql,
  kindOf,
  render,
  textOf,
  type Carries,
  type Selected,
} from '../chunks.js';
import { withChunks } from '../sql-tree.js';
import { packableOf } from './column-reader.js';

// Only a statement's own results are packed. A subquery keeps its types, since the statement around it may filter on
// them. Which of the two a piece of SQL is becomes known when it is printed, so until then it carries its other form.
const PACKED = Symbol('packed results');
const ORIGINAL_COLUMN = Symbol.for('drizzle:OriginalColumn');

type Offering = SQL & { [PACKED]?: (() => SQL) | undefined };

export interface Printing {
  readonly carries: Carries;
  /** Drizzle 0.45 applies its `casing` option as it prints. */
  readonly casing?: { getColumnCasing(column: Column): string } | undefined;
}

type Result = Selected & { readonly key?: string };

/**
 * A select is packed from outside, so that its DISTINCT, its unions and its ORDER BY all work on the stored values.
 * `hasWith` tells that it opens with a WITH clause.
 */
export function offeringPackedSelect(
  select: Offering,
  fields: readonly Result[],
  hasWith: boolean,
  how: Printing,
): SQL {
  const packing = fields.map(({ field }) => packerOf(field, how) && readingCodecOf(field)).find(Boolean)
    ?.dialect.packing;
  if (!packing) return select;
  select[PACKED] = () => {
    // Postgres allows a WITH clause that writes only at the top.
    const start = hasWith ? select.queryChunks.findIndex(isSql) + 1 : 0;
    const [head, body] = [select.queryChunks.slice(0, start), select.queryChunks.slice(start)];
    const places = fields.map((_, index) => `c${index + 1}`);
    const names = uniqueNames(fields.map(({ key, field }) => key ?? nameOf(field, how)));
    const list = fields.map(({ field }, index) => {
      const [place, name] = [places[index], names[index]] as [string, string];
      const value = packerOf(field, how)?.map((part) => (part === COLUMN ? place : part)) ?? [place];
      return [...value, ` as ${quoteIdentifier(name)}`];
    });
    const table = packing.asTable(bound(new Verbatim(new SQL(body))), places);
    return withChunks(select, [...head, render(fragment`select ${joined(list, ', ')} from ${table}`, undefined)]);
  };
  return select;
}

/** A RETURNING list has nothing that depends on it, so it is packed in place. */
export function offeringPackedList(
  fields: readonly Selected[],
  build: (fields: readonly Selected[]) => Offering,
  how: Printing,
): SQL {
  const list = build(fields);
  if (!fields.some(({ field }) => packerOf(field, how))) return list;
  list[PACKED] = () => {
    const names = uniqueNames(fields.map(({ field }) => nameOf(field, how)));
    const items = fields.map((selected, index) => {
      const packer = packerOf(selected.field, how);
      if (!packer && names[index] === nameOf(selected.field, how)) return build([selected]);
      const value = build([unnamed(selected)]);
      return sql`${packer ? render(packer, sql`(${value})`) : value} as ${sql.identifier(names[index] as string)}`;
    });
    return sql.join(items, sql.raw(', '));
  };
  return list;
}

export function withPackedResults(statement: Offering): SQL {
  const packed = statement[PACKED]?.();
  if (packed) return Object.assign(packed, { [PACKED]: undefined });
  const returning = (chunk: SQLChunk): SQLChunk =>
    isSql(chunk) && textOf(chunk.queryChunks[0]) === ' returning '
      ? withChunks(
          chunk,
          mapShared(chunk.queryChunks, (list) => (isSql(list) && (list as Offering)[PACKED]?.()) || list),
        )
      : chunk;
  return withChunks(statement, mapShared(statement.queryChunks, returning));
}

/** The codec that Drizzle will hand this field's values to. */
function readingCodecOf(field: unknown): ColumnCodec | undefined {
  if (field instanceof Column) return columnCodecOf(field);
  return kindOf(field) === 'Subquery' ? codecOf(field) : columnCodecOf(decoderOf(field) ?? field);
}

function packerOf(field: unknown, { carries }: Printing): SqlFragment | undefined {
  const codec = readingCodecOf(field);
  if (!codec) return undefined;
  return carries(codec.converter.storage.kind) ? codec.handler.unparsed : codec.dialect.packing.pack(packableOf(codec));
}

/** A query that is run with `db.execute()` has its results by name. */
function nameOf(field: unknown, { casing }: Printing): string | undefined {
  if (kindOf(field) === 'Subquery') return (field as Subquery)._.alias;
  if (kindOf(field) === 'SQL.Aliased') return (field as SQL.Aliased).fieldAlias;
  if (is(field, Column)) return casing?.getColumnCasing(field) ?? field.name;
  // As Postgres names a call.
  return isSql(field) ? /^\s*(\w+)\(/.exec(textOf(field.queryChunks[0]) ?? '')?.[1] : undefined;
}

/** A batch on D1 and a cache get rows as objects, where the last of two values with one name would take the first one's place. */
function uniqueNames(names: readonly (string | undefined)[]): string[] {
  return names.map((name, index) =>
    name === undefined || /^\d+$/.test(name) || names.includes(name, index + 1) ? `:${index + 1}` : name,
  );
}

function unnamed(selected: Selected): Selected {
  const { field } = selected;
  const asSql = (expression: SQL): Selected => ({ ...selected, field: expression, fieldType: 'SQL' }) as Selected;
  if (kindOf(field) === 'Subquery') return asSql(sql`(${(field as Subquery)._.sql})`);
  if (kindOf(field) === 'SQL.Aliased') {
    const aliased = field as SQL.Aliased & { isSelectionField: boolean };
    return asSql(aliased.isSelectionField ? sql`${aliased}` : aliased.sql);
  }
  const { isAlias, [ORIGINAL_COLUMN]: original } = field as { isAlias?: boolean; [ORIGINAL_COLUMN]: () => Column };
  return isAlias ? asSql(sql`${original()}`) : selected;
}
