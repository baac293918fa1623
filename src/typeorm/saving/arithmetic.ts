import type {
  DataSource,
  EntityManager,
  EntityTarget,
  FindManyOptions,
  FindOptionsWhere,
  ObjectLiteral,
} from 'typeorm';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf } from '../conversion.js';
import { addModelOrder } from '../filters/model-order.js';
import { lostHook } from '../lost-hook.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';

// TypeORM calculates on the stored value in SQL, and returns `parseFloat` of the result. These give it in model units, or
// refuse.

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
  const literal = codec.literal(codec.read(String(amount))).replaceAll("'", '');
  const sql = add(dataSource.driver.escape(column.databaseName), `(${method === 'decrement' ? '-' : ''}(${literal}))`);
  return column.createValueMap(() => sql);
}

export async function checkedSum(
  state: State,
  target: Target,
  path: string,
  where: Where,
  method: 'sum' | 'average',
  calculate: () => Promise<unknown>,
): Promise<unknown> {
  const codec = codecAt(state.dataSource, target, path);
  if (!codec) return calculate();
  const { kind } = codec.converter.storage;
  if (!isPlainNumber(codec) || kind === 'decimal') throw notInModelUnits(codec, method);
  if (where) state.checkedSums.add(where);
  const result = await calculate();
  if (kind === 'float' || Math.abs(Number(result)) <= Number.MAX_SAFE_INTEGER) return result;
  const problem = `Found a ${method} above 2^53, which a number would round. Select it as text.`;
  throw columnError(codec, 'PRECISION_LOSS', problem);
}

/** The least or greatest model, or `undefined` at once for a plain column. */
export function extremeModel(
  manager: EntityManager,
  target: Target,
  path: string,
  where: Where,
  method: 'minimum' | 'maximum',
): Promise<unknown> | undefined {
  const codec = codecAt(manager.connection, target, path);
  if (!codec) return undefined;
  if (traitsOf(codec.converter).nulls.readsNull) throw notInModelUnits(codec, method);
  const builder = manager
    .createQueryBuilder(target, 'row')
    .setFindOptions({ where, loadEagerRelations: false })
    .select(`row.${path}`, 'value')
    .andWhere(`row.${path} IS NOT NULL`)
    .limit(1);
  return addModelOrder(builder, `row.${path}`, {
    direction: method === 'minimum' ? 'ASC' : 'DESC',
    nulls: 'NULLS LAST',
  })
    .getRawOne<{ value: unknown }>()
    .then((row) => codec.read(row?.value));
}

/** A manager without our hooks increments with this function of TypeORM's own. */
export function checkNotIncrement(codec: ColumnCodec, value: unknown): void {
  if (typeof value === 'function' && /\.driver\.escape\(column\.databaseName\) \+/.test(String(value)))
    throw lostHook(codec, 'manager');
}

/** And it aggregates with one selection that is named after its function. */
export function checkAggregate(state: State, { selects, mainAlias }: Query, { where }: FindManyOptions): void {
  const [{ selection = '', aliasName = '' } = {}] = selects;
  if (!/^(?:SUM|AVG|MIN|MAX)$/.test(aliasName) || !where || state.checkedSums.has(where)) return;
  const name = /(\w+)"?\)$/.exec(selection)?.[1] ?? '';
  const codec = codecOf(entityOf(mainAlias)?.findColumnWithDatabaseName(name));
  if (codec) throw lostHook(codec, 'manager');
}

function codecAt(dataSource: DataSource, target: Target, path: string): ColumnCodec | undefined {
  return codecOf(dataSource.getMetadata(target).findColumnWithPropertyPath(path));
}

function isPlainNumber({ converter, item }: ColumnCodec): boolean {
  const { isPlainNumber } = traitsOf(converter).model;
  const { readsNull } = traitsOf(converter).nulls;
  return !!isPlainNumber && !readsNull && !item;
}

function notInModelUnits(codec: ColumnCodec, method: string): Error {
  return columnError(
    codec,
    'UNSUPPORTED',
    `Found ${method}() on a column where the database's result would not be the model's, or not exact. ` +
      'Load the values and calculate, or write the SQL with toDatabase() and fromDatabase().',
  );
}
