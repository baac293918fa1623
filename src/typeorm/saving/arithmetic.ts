import type { DataSource, EntityTarget, FindOptionsWhere, ObjectLiteral } from 'typeorm';
import { traitsOf } from '../../core/traits.js';
import { columnError, locating, type ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf } from '../conversion.js';
import { lostHook } from '../lost-hook.js';

export type Target = EntityTarget<ObjectLiteral>;
export type Where = FindOptionsWhere<ObjectLiteral>;

/** The values of an update that adds `amount` exactly, or `undefined` for a plain column. */
export function exactChange(
  dataSource: DataSource,
  target: Target,
  path: string,
  method: 'increment' | 'decrement',
  amount: unknown,
): ObjectLiteral | undefined {
  const column = dataSource.getMetadata(target).findColumnWithPropertyPath(path);
  const codec = codecOf(column);
  if (!column || !codec) return undefined;
  const { add } = codec.handler;
  if (!add || !isPlainNumber(codec)) throw notInModelUnits(codec, method);
  // Read as a stored value, so that the amount may be a number or a string, and is checked like any other.
  const literal = codec
    .literal(locating(codec.location, 'write')(codec.readStrictly)(String(amount)))
    .replaceAll("'", '');
  const sql = add(dataSource.driver.escape(column.databaseName), `(${method === 'decrement' ? '-' : ''}(${literal}))`);
  return column.createValueMap(() => sql);
}

/** A manager without our hooks increments with this function of TypeORM's own. */
export function checkNotIncrement(codec: ColumnCodec, value: unknown): void {
  if (typeof value === 'function' && /\.driver\.escape\(column\.databaseName\) \+/.test(String(value)))
    throw lostHook(codec, 'manager');
}

export function isPlainNumber({ converter, item }: ColumnCodec): boolean {
  const { isPlainNumber } = traitsOf(converter).model;
  const { readsNull } = traitsOf(converter).nulls;
  return !!isPlainNumber && !readsNull && !item;
}

export function notInModelUnits(codec: ColumnCodec, method: string): Error {
  return columnError(
    codec,
    'UNSUPPORTED',
    `Found ${method}() on a column where the database's result would not be the model's, or not exact. ` +
      'Load the values and calculate, or write the SQL with toDatabase() and fromDatabase().',
  );
}
