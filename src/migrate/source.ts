import { ConversionError } from '../core/conversion-error.js';
import { areAlike } from '../core/format.js';
import { invalidDefinition, refusal } from '../core/refusals.js';
import { lending, type Connection } from '../drivers/connection.js';
import { loanOfDrizzle, loanOfTypeorm, type DrizzleDb, type TypeormSource } from '../drivers/orm-loans.js';
import { declaredTables, type DeclaredColumn, type DeclaredTable } from '../drivers/orm-tables.js';
import type { Pacing, Progress, TableName } from './options.js';

/** An initialized DataSource, or a Drizzle db and an object of its tables. */
export type Source =
  { readonly entityMetadatas: readonly unknown[] } | { readonly db: object; readonly schema: object };

/** `column` is set while that column is rewritten. */
export type TableProgress = Progress & { readonly table: string; readonly column?: string };

export interface DatabaseOptions extends Pacing<TableProgress> {
  /** Only these tables, each as `table` or `schema.table`. */
  readonly tables?: readonly string[] | undefined;
}

/** A table that has converted columns. */
export interface ConvertedTable {
  readonly name: TableName;
  /** With its schema, if it has one. */
  readonly label: string;
  readonly columns: DeclaredColumn[];
}

export function openSource(
  source: Source,
  chosen: DatabaseOptions['tables'],
): { db: Connection; tables: ConvertedTable[] } {
  const [db, declared] = partsOf(source);
  const tables = converted(declared);
  if (tables.length === 0) {
    throw invalidDefinition(
      'Found no converted column, so nothing would be checked. Pass a DataSource after withConverters(), or Drizzle tables that use converted().',
    );
  }
  return { db, tables: chosen === undefined ? tables : choose(tables, chosen) };
}

/** The pacing for one table or column, whose progress says which. */
export function pacingFor(
  { batchSize, signal, onProgress }: DatabaseOptions,
  place: Omit<TableProgress, keyof Progress>,
): Pacing {
  return { batchSize, signal, onProgress: onProgress && ((progress) => onProgress({ ...place, ...progress })) };
}

function partsOf(source: Source): [Connection, DeclaredTable[]] {
  const { db, schema, entityMetadatas, isInitialized } = Object(source) as Record<string, unknown>;
  if (entityMetadatas) {
    if (!isInitialized)
      throw new ConversionError('SETUP_REQUIRED', 'Found a DataSource that is not initialized. Call initialize().');
    return [lending('typeorm', () => loanOfTypeorm(source as unknown as TypeormSource)), declaredTables(source)];
  }
  if ((db as Partial<DrizzleDb> | undefined)?.session && schema) {
    return [lending('drizzle', () => loanOfDrizzle(db as DrizzleDb)), declaredTables(schema, db as object)];
  }
  throw refusal('INVALID_DEFINITION', source, 'a DataSource, or { db, schema } for Drizzle', 'Pass one of those.');
}

/** Several entities can share a table, and a schema can export a table twice. */
function converted(declared: readonly DeclaredTable[]): ConvertedTable[] {
  const tables = new Map<string, ConvertedTable>();
  for (const { schema, table, columns } of declared) {
    const label = schema === undefined ? table : `${schema}.${table}`;
    const merged = tables.get(label) ?? { name: { schema, table }, label, columns: [] };
    merged.columns.push(...columns.filter(({ isComputed }) => !isComputed));
    if (merged.columns.length > 0) tables.set(label, merged);
  }
  return [...tables.values()].map((table) => ({ ...table, columns: distinct(table.columns) }));
}

function distinct(columns: readonly DeclaredColumn[]): DeclaredColumn[] {
  return columns.flatMap((column) => {
    const namesakes = columns.filter(({ name }) => name === column.name);
    const isAlike = ({ codec }: DeclaredColumn): boolean => areAlike(codec.converter, column.codec.converter);
    const isShared = namesakes.some((other) => other.isShared || !isAlike(other));
    return namesakes.find(isAlike) === column ? [{ ...column, isShared }] : [];
  });
}

function choose(tables: readonly ConvertedTable[], chosen: readonly string[]): ConvertedTable[] {
  const isNamed = ({ name, label }: ConvertedTable, wanted: string): boolean =>
    wanted === label || wanted === name.table;
  // A misspelled or empty choice must not pass for a clean database.
  const isList = typeof chosen === 'object' && chosen.length > 0;
  const strangers = isList ? chosen.filter((wanted) => !tables.some((table) => isNamed(table, wanted))) : [chosen];
  if (strangers.length === 0) return tables.filter((table) => chosen.some((wanted) => isNamed(table, wanted)));
  const expected = `tables with a converted column: ${tables.map(({ label }) => label).join(', ')}`;
  throw refusal('INVALID_DEFINITION', strangers[0], expected, 'Correct the list of tables.');
}
