import type { DataSource, EntityManager, FindManyOptions, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { formatNumeral, parseNumeral } from '../../core/formats/numeral.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, locating, type ColumnCodec } from '../../dialects/column-codec.js';
import { COLUMN, fragment } from '../../dialects/sql-fragment.js';
import { codecOf } from '../conversion.js';
import { render } from '../filters/conditions.js';
import { addModelOrder } from '../filters/model-order.js';
import { lostHook } from '../lost-hook.js';
import { entityOf, type Query } from '../query.js';
import { isPlainNumber, notInModelUnits, type Target, type Where } from '../saving/arithmetic.js';
import type { State } from '../state.js';

// TypeORM returns `parseFloat` of a stored sum or extreme. These give it in model units, or refuse.

export async function checkedSum(
  state: State,
  manager: EntityManager,
  { target, path, where }: { target: Target; path: string; where: Where },
  method: 'sum' | 'average',
  calculate: () => Promise<unknown>,
): Promise<unknown> {
  const codec = codecAt(state.dataSource, target, path);
  if (!codec) return calculate();
  const { kind } = codec.converter.storage;
  const { fromTotal } = traitsOf(codec.converter).model;
  if (fromTotal && isPlainNumber(codec)) {
    const [sum, count] = await totalOf(codec, valuesOf(manager, target, path, where), `row.${path}`);
    return count === 0n
      ? null
      : locating(codec.location)(() => fromTotal(sum, method === 'sum' ? 1n : count))(undefined);
  }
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
  const builder = valuesOf(manager, target, path, where).limit(1);
  return addModelOrder(builder, `row.${path}`, {
    direction: method === 'minimum' ? 'ASC' : 'DESC',
    nulls: 'NULLS LAST',
  })
    .getRawOne<{ value: unknown }>()
    .then((row) => codec.read(row?.value));
}

function valuesOf(
  manager: EntityManager,
  target: Target,
  path: string,
  where: Where,
): SelectQueryBuilder<ObjectLiteral> {
  const builder = manager.createQueryBuilder(target, 'row').setFindOptions({ where, loadEagerRelations: false });
  return builder.select(`row.${path}`, 'value').andWhere(`row.${path} IS NOT NULL`);
}

/** The exact sum and the count. Where the database would add up doubles, it only counts each value. */
async function totalOf(
  codec: ColumnCodec,
  values: SelectQueryBuilder<ObjectLiteral>,
  column: string,
): Promise<[string, bigint]> {
  const { dialect, handler, converter } = codec;
  const addsUp = dialect.hasExactDecimals && !handler.comparable;
  const sum = handler.sum?.([COLUMN], []) ?? fragment`sum(${[COLUMN]})`;
  if (addsUp) values.select(`CAST(${render(sum, { column, bind: String })} AS TEXT)`, 'sum');
  else values.groupBy(column);
  const rows = await values
    .addSelect('count(*)', 'count')
    .getRawMany<{ sum?: string; value?: unknown; count: string }>();
  const count = rows.reduce((total, row) => total + BigInt(row.count), 0n);
  if (addsUp) return [rows[0]?.sum ?? '0', count];
  const terms = rows.map(
    (row) => [parseNumeral(String(converter.encode(codec.read(row.value)))), BigInt(row.count)] as const,
  );
  const scale = terms.reduce((most, [{ exponent }]) => Math.max(most, -exponent), 0);
  const units = terms.reduce(
    (total, [value, times]) => total + BigInt(formatNumeral(value, scale).replace('.', '')) * times,
    0n,
  );
  return [`${units}e-${scale}`, count];
}

/** A manager without our hooks aggregates with one selection that is named after its function. */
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
