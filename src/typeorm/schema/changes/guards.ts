import type { Driver, TableColumn } from 'typeorm';
import { unlessRefused } from '../../../core/refusals.js';
import { traitsOf } from '../../../core/traits.js';
import { canWrite, type ColumnCodec } from '../../../dialects/column-codec.js';
import { storedMembers } from '../../../dialects/member-check.js';
import { quoteIdentifier, quoteText } from '../../../dialects/quoting.js';
import { familyOf, namesByNumber, plainTypeOf, tablePathOf, type TypeChange } from './type-change.js';

// A generated migration is made on one database and run on another, so each of these is SQL that looks at the rows itself.

export interface Guard {
  readonly sql: string;
  readonly message: string;
}

const JSON_TYPES: Partial<Record<string, string>> = {
  object: 'object',
  record: 'object',
  union: 'object',
  array: 'array',
  set: 'array',
};

// What a plain column of each family holds, as a converter.
const PLAIN_CONVERTERS: Partial<Record<string, string>> = {
  text: 'c.text()',
  integer: 'c.safeInt()',
  float: 'c.float()',
  bool: 'c.bool()',
  timestamp: 'c.timestamp()',
  date: 'c.dateOnly()',
  time: 'c.timeOnly()',
  uuid: 'c.uuid()',
  bytes: 'c.bytes()',
  json: 'c.json()',
};

/** Fails if a row would not come through the change, in this direction, as the same model. */
export function guardOf(change: TypeChange, direction: 'up' | 'down', driver: Driver): Guard {
  const { codec, table, before, after, values } = change;
  const [from, to] = direction === 'up' ? [before, after] : [after, before];
  const column = quoteIdentifier(from.name);
  const names = namesByNumber(codec);
  // A name that the new type would cut could read as another member.
  const fitting = [...names.keys()].filter((number) => canWrite(codec.item ?? codec, Number(number)));
  const numbers = fitting.flatMap((number) =>
    codec.dialect.hasSizedTypes && from.scale ? `${number}.${'0'.repeat(from.scale)}` : [number, `${number}.0`],
  );
  const named = fitting.map((number) => names.get(number) as string);
  const unfit =
    values === 'unknown'
      ? ['true']
      : values === 'named'
        ? [isNotAmong(from, direction === 'up' ? [...numbers, ...named] : [...names.values()])]
        : [...wouldChange(codec, from, to, driver), ...(direction === 'up' ? wouldNotMatch(codec, from) : [])];
  const message = messageFor(change, from, to, direction, driver);
  const condition = `${column} IS NOT NULL AND (${unfit.join(' OR ')})`;
  return { sql: codec.dialect.retyping.failIfAny(tablePathOf(table, driver), condition, message), message };
}

function wouldChange(
  { dialect, converter }: ColumnCodec,
  from: TableColumn,
  to: TableColumn,
  driver: Driver,
): string[] {
  const column = quoteIdentifier(from.name);
  if (to.enum) return [isNotAmong(from, to.enum)];
  return [
    dialect.retyping.wouldChange(column, plainTypeOf(from, driver), plainTypeOf(to, driver), converter.storage.kind),
  ];
}

/** What SQL can tell of values that the converter would not read, or that its filters would miss. */
function wouldNotMatch(codec: ColumnCodec, from: TableColumn): string[] {
  const { layout } = traitsOf(codec.converter).shape;
  const column = quoteIdentifier(from.name);
  if ('values' in codec.converter && familyOf(from) === 'text') {
    const readsAnyText = unlessRefused(() => ((codec.item ?? codec).readStrictly('\u0001'), true), false);
    if (!readsAnyText) return [isNotAmong(from, storedMembers(codec).map(String))];
  }
  if (from.isArray) return [];
  if (layout?.encryption?.alsoReads.length === 0) return [`CAST(${column} AS TEXT) NOT LIKE '~oc%'`];
  const outgrown = codec.dialect.retyping.exceeds(column, codec.converter.storage);
  if (outgrown) return [outgrown];
  const type = JSON_TYPES[layout?.name ?? ''];
  // A string may be a document that was encoded twice, which reads.
  return type ? [`${codec.dialect.retyping.jsonType(column)} NOT IN ('${type}', 'null', 'string', 'text')`] : [];
}

function isNotAmong({ name, isArray }: TableColumn, texts: readonly string[]): string {
  if (texts.length === 0) return 'true';
  const [column, list] = [quoteIdentifier(name), texts.map(quoteText).join(', ')];
  return isArray
    ? `NOT array_remove(${column}::text[], NULL) <@ ARRAY[${list}]`
    : `CAST(${column} AS TEXT) NOT IN (${list})`;
}

/** It has no single quote, which SQLite would print twice. */
function messageFor(
  { table, before }: TypeChange,
  from: TableColumn,
  to: TableColumn,
  direction: string,
  driver: Driver,
): string {
  const { schema, tableName } = driver.parseTableName(table);
  const names = [
    ...(schema && schema !== driver.schema ? [`schema: ${JSON.stringify(schema)}`] : []),
    `table: ${JSON.stringify(tableName)}`,
    `column: ${JSON.stringify(from.name)}`,
  ];
  const converters = [plainConverterOf(before), 'yourConverter'];
  const [source, target] = direction === 'up' ? converters : converters.reverse();
  const types = [from, to].map((column) => driver.createFullType(column).toLowerCase());
  return (
    `${tableName}.${from.name} has rows that cannot be carried from ${types.join(' to ')} as they are. In place of ` +
    `this change, call convertColumn(connectionOf(queryRunner), { ${names.join(', ')}, from: ${source}, to: ${target} }) ` +
    `in a migration, where ${plainConverterOf(before)} stands for the converter that reads the old values. Or leave the table as it is: give the column that converter, and its old type as the type option.`
  );
}

function plainConverterOf(column: TableColumn): string {
  if (column.type === 'timestamp without time zone') return 'c.timestamp({ zone: "Zone/OfTheOldWriter" })';
  if (familyOf(column) !== 'decimal') return PLAIN_CONVERTERS[familyOf(column)] ?? 'oldConverter';
  return column.precision
    ? `c.decimal({ precision: ${column.precision}, scale: ${column.scale ?? 0} })`
    : 'c.decimal()';
}
