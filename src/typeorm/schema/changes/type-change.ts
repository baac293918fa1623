import type { Driver, EntityMetadata, Table, TableColumn } from 'typeorm';
import type { EnumConverter } from '../../../core/converter.js';
import { traitsOf } from '../../../core/traits.js';
import type { ColumnCodec } from '../../../dialects/column-codec.js';
import { storedMembers } from '../../../dialects/member-check.js';
import { codecOf, type Column } from '../../conversion.js';

/** A converted column whose table has it in another type. */
export interface TypeChange {
  readonly table: Table;
  readonly codec: ColumnCodec;
  readonly before: TableColumn;
  readonly after: TableColumn;
  /** The stored values stay, or an enum's numbers become names. Of any others, nothing is known. */
  readonly values: 'stay' | 'named' | 'unknown';
}

const FAMILIES: readonly (readonly [string, RegExp])[] = [
  ['text', /char|text|clob|^enum$/],
  ['integer', /^(?:tiny|small|medium|big|unsigned big )?int(?:eger|\d)?$/],
  ['decimal', /^(?:numeric|decimal)$/],
  ['float', /^(?:real|float|double)/],
  ['bool', /^boolean$/],
  ['timestamp', /^(?:datetime|timestamp)/],
  ['time', /^time(?: without|$)/],
  ['bytes', /^(?:bytea|blob)$/],
  ['json', /^jsonb?$/],
];

const NUMBERS = ['integer', 'decimal', 'float'];

export function familyOf({ type }: Pick<TableColumn, 'type'>): string {
  return FAMILIES.find(([, pattern]) => pattern.test(type))?.[0] ?? type;
}

export function typeChangeOf(table: Table, column: Column, driver: Driver): TypeChange | undefined {
  const [codec, before] = [codecOf(column), table.findColumnByName(column.databaseName)?.clone()];
  // A generated column is worked out anew.
  if (!codec || !before || column.asExpression || column.isVirtualProperty) return undefined;
  const { precision, scale, isArray, enumName } = column;
  const type = {
    type: driver.normalizeType(column),
    length: driver.getColumnLength(column),
    precision,
    scale,
    isArray,
  };
  const after = Object.assign(before.clone(), type, { enum: column.enum, enumName });
  if (after.enum || familyOf(after) !== 'text') delete after.collation;
  const isNamed = namesByNumber(codec).size > 0 && suggestsNumbers(before);
  const isSameType = driver.createFullType(before) === driver.createFullType(after) && before.type === after.type;
  if (isSameType && !isNamed) return undefined;
  const values =
    before.isArray !== after.isArray
      ? 'unknown'
      : isNamed
        ? 'named'
        : keepsValues(before, after, codec)
          ? 'stay'
          : 'unknown';
  return { table, codec, before, after, values };
}

/** The stored name of each numeric member, by its number as text. It is empty if a name could be taken for a number. */
export function namesByNumber({ converter }: ColumnCodec): Map<string, string> {
  const { values = [] } = converter as Partial<EnumConverter<unknown>>;
  const pairs = values.map((value) => [String(value), converter.encode(value)] as [string, string]);
  const areNames = converter.storage.kind === 'text' && pairs.every(([, name]) => !isNumeral(name));
  return new Map(areNames && values.every((value) => typeof value === 'number') ? pairs : []);
}

/** Whether the CHECK that plain TypeORM gives an enum on SQLite would refuse a member. TypeORM does not look at it. */
export function lacksMembers(existing: readonly TableColumn[], column: Column): boolean {
  const [codec, labels] = [codecOf(column), existing.find(({ name }) => name === column.databaseName)?.enum];
  if (!codec || !labels || !('values' in codec.converter)) return false;
  return storedMembers(codec).some((member) => !labels.includes(String(member)));
}

/** Whether a constraint with no relation, as from `@ForeignKey`, ties the column to one that keeps its numbers. */
export function isTiedToNumbers(column: Column, entities: readonly EntityMetadata[]): boolean {
  const partners = entities
    .flatMap(({ foreignKeys }) => foreignKeys)
    .flatMap(({ columns, referencedColumns }) => [
      referencedColumns[columns.indexOf(column)] ?? [],
      columns[referencedColumns.indexOf(column)] ?? [],
    ]);
  return partners
    .flat()
    .map(codecOf)
    .some((codec) => !codec || namesByNumber(codec).size === 0);
}

function suggestsNumbers(column: TableColumn): boolean {
  if (NUMBERS.includes(familyOf(column))) return true;
  const samples: unknown[] = column.enum ?? [column.default];
  return familyOf(column) === 'text' && samples.every((sample) => isNumeral(String(sample).replaceAll("'", '')));
}

function isNumeral(text: string): boolean {
  return /^-?\d+(?:\.\d+)?$/.test(text);
}

/** Whether the converter can be meant to store what a column of the old type holds. Each value is still checked. */
function keepsValues(before: TableColumn, after: TableColumn, { converter, dialect }: ColumnCodec): boolean {
  const { shape, model } = traitsOf(converter);
  const { kind } = converter.storage;
  const [from, to, wanted] = [
    familyOf(before),
    familyOf(after),
    /^(?:int|safeInt|int64)$/.test(kind) ? 'integer' : kind,
  ];
  // Nothing says in which zone a timestamp without one was written.
  if (kind === 'timestamp' || kind === 'dateTime')
    return dialect.hasSizedTypes ? before.type === after.type : from === 'timestamp' || from === 'text';
  if (NUMBERS.includes(from) && NUMBERS.includes(wanted)) {
    return to === 'text' ? from === 'integer' && wanted === from : from === wanted || !!model.isPlainNumber;
  }
  if (from === wanted || from === to) return true;
  // Each text is held against the members, as are the labels '0' and '1' of a native enum.
  if (from === 'text' && 'values' in converter) return true;
  if (from === 'text')
    return kind === 'json' || (!shape.layout && kind !== 'bytes' && !(model.isMapped && NUMBERS.includes(wanted)));
  return kind === 'text' && (from === 'uuid' || (from === 'integer' && shape.layout?.name === 'numberAsString'));
}

/** A column's type as SQL, with text in place of an enum type. */
export function plainTypeOf(column: TableColumn, driver: Driver): string {
  const item = column.enum ? 'text' : driver.createFullType(Object.assign(column.clone(), { isArray: false }));
  return column.isArray ? `${item}[]` : item;
}

export function tablePathOf(table: Table, driver: Driver): string {
  return table.name
    .split('.')
    .map((part) => driver.escape(part))
    .join('.');
}
