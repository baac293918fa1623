import type { Driver, QueryRunner, Table } from 'typeorm';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import { codecOf, type Column } from '../conversion.js';
import { tablePathOf } from './changes/type-change.js';

// TypeORM knows a list of types, and each one's sizes by a rule of its own. A `sqlType` may be any type, so TypeORM is
// given its whole SQL as one name, and Postgres says whether an existing column has it.

interface RealType {
  readonly name: string;
  readonly type: string;
  /** What a domain is built on. */
  readonly base: string;
}

const REAL_TYPES =
  'SELECT attname AS name, format_type(atttypid, atttypmod) AS type, format_type(typbasetype, typtypmod) AS base ' +
  'FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid WHERE attrelid = $1::regclass AND attnum > 0';

/** The whole SQL of a `sqlType`, where the database has such types. */
export function ownTypeOf(codec: ColumnCodec | undefined): string | undefined {
  const isOwn = codec?.converter.storage.sqlType !== undefined && codec.dialect.hasSizedTypes;
  return isOwn ? formatColumnType(codec.handler.columnType) : undefined;
}

export function applyOwnType(column: Column, codec: ColumnCodec, sql: string, driver: Driver): void {
  const { name } = codec.handler.columnType;
  if (!(driver.supportedDataTypes as string[]).includes(sql)) (driver.supportedDataTypes as string[]).push(sql);
  Object.assign(column, {
    // By the name TypeORM installs an extension, but it also turns a spatial value into GeoJSON. In upper case it does not.
    type: isSpatial(codec, driver) ? name.toUpperCase() : name,
    ...NO_DETAILS,
    isArray: !!codec.item,
  });
}

export function isSpatial(codec: ColumnCodec | undefined, driver: Driver): boolean {
  return (driver.spatialTypes as unknown[]).includes(codec?.handler.columnType.name);
}

const NO_DETAILS = {
  length: '',
  precision: undefined,
  scale: undefined,
  spatialFeatureType: undefined,
  srid: undefined,
  enum: undefined,
  enumName: undefined,
};

/** Gives a loaded table's columns their whole types too, in the entity's spelling where they are the same. */
export async function describeOwnTypes(table: Table, columns: readonly Column[], runner: QueryRunner): Promise<void> {
  const own = columns.filter((column) => ownTypeOf(codecOf(column)) && !column.isVirtualProperty);
  if (own.length === 0) return;
  const reals = (await runner.query(REAL_TYPES, [tablePathOf(table, runner.connection.driver)])) as RealType[];
  const unclaimed = reals.filter(({ name }) => !columns.some(({ databaseName }) => databaseName === name));
  for (const column of own) {
    const sql = ownTypeOf(codecOf(column)) as string;
    const wanted = (await catalogueSpelling(sql, runner)) + (column.isArray ? '[]' : '');
    const isSame = ({ type, base }: RealType): boolean => type === wanted || base === wanted;
    // The second is for a column that has been renamed.
    const real = reals.find(({ name }) => name === column.databaseName) ?? unclaimed.find(isSame);
    if (!real) continue;
    const type = isSame(real)
      ? { type: sql, isArray: column.isArray }
      : { type: real.type.replace(/\[\]$/, ''), isArray: real.type.endsWith('[]') };
    Object.assign(table.findColumnByName(real.name) ?? {}, NO_DETAILS, type);
  }
}

/** Before version 17, only a plan shows a type with its default sizes filled in. A domain would add a cast; its array does not. */
async function catalogueSpelling(sql: string, runner: QueryRunner): Promise<string> {
  const [{ oid }] = (await runner.query('SELECT to_regtype($1) AS oid', [sql])) as [{ oid: unknown }];
  // A migration may be about to create it.
  if (oid === null) return sql;
  const plan = (await runner.query(`EXPLAIN (VERBOSE, COSTS OFF) SELECT NULL::${sql}[]`)) as Record<string, string>[];
  return /NULL::(.*)\[\]$/m.exec(plan.flatMap(Object.values).join('\n'))?.[1] ?? sql;
}
