import type { EntityManager, EntityTarget, FindOptionsWhere, ObjectLiteral } from 'typeorm';
import { override } from '../../core/override.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf } from '../adopted.js';
import type { Column, Seam } from '../internals.js';
import { addModelOrder } from '../model-order.js';

type Target = EntityTarget<ObjectLiteral>;
type Where = FindOptionsWhere<ObjectLiteral>;

type Arithmetic = Record<
  'increment' | 'decrement',
  (this: EntityManager, target: Target, where: Where, path: string, amount: unknown) => Promise<unknown>
> &
  Record<
    'sum' | 'average' | 'minimum' | 'maximum',
    (this: EntityManager, target: Target, path: string, where?: Where) => Promise<unknown>
  >;

/**
 * Gives arithmetic in model units, or refuses it.
 *
 * Rests on: these manager methods work on the stored value in SQL, and return `parseFloat` of the result.
 */
export const arithmetic: Seam = {
  install({ dataSource, manager }) {
    const methods = manager as unknown as Arithmetic;
    const columnAt = (target: Target, path: string): Column | undefined =>
      dataSource.getMetadata(target).findColumnWithPropertyPath(path);

    for (const [method, sign] of [
      ['increment', ''],
      ['decrement', '-'],
    ] as const) {
      override(
        methods,
        method,
        (original) =>
          async function (target, where, path, amount) {
            const column = columnAt(target, path);
            const codec = codecOf(column);
            if (!column || !codec) return original.call(this, target, where, path, amount);
            const { add } = codec.handler;
            if (!add || !isPlainNumber(codec)) throw notInModelUnits(codec, method);
            // Read as a stored value, so that the amount may be a number or a string, and is checked like any other.
            const literal = codec.literal(codec.read(String(amount))).replaceAll("'", '');
            const sql = add(dataSource.driver.escape(column.databaseName), `(${sign}(${literal}))`);
            return this.update(
              target,
              where,
              column.createValueMap(() => sql),
            );
          },
      );
    }

    for (const method of ['sum', 'average'] as const) {
      override(
        methods,
        method,
        (original) =>
          async function (target, path, where) {
            const codec = codecOf(columnAt(target, path));
            const kind = codec?.converter.storage.kind;
            if (codec && (!isPlainNumber(codec) || kind === 'decimal')) throw notInModelUnits(codec, method);
            const result = await original.call(this, target, path, where);
            if (codec && kind !== 'float' && Math.abs(Number(result)) > Number.MAX_SAFE_INTEGER) {
              const problem = `Found a ${method} above 2^53, which a number would round. Select it as text.`;
              throw columnError(codec, 'PRECISION_LOSS', problem);
            }
            return result;
          },
      );
    }

    for (const [method, direction] of [
      ['minimum', 'ASC'],
      ['maximum', 'DESC'],
    ] as const) {
      override(
        methods,
        method,
        (original) =>
          async function (target, path, where = {}) {
            const codec = codecOf(columnAt(target, path));
            if (!codec) return original.call(this, target, path, where);
            if (traitsOf(codec.converter).readsNull) throw notInModelUnits(codec, method);
            const builder = this.createQueryBuilder(target, 'row')
              .setFindOptions({ where, loadEagerRelations: false })
              .select(`row.${path}`, 'value')
              .andWhere(`row.${path} IS NOT NULL`)
              .limit(1);
            const row = await addModelOrder(builder, `row.${path}`, { direction, nulls: 'NULLS LAST' }).getRawOne<{
              value: unknown;
            }>();
            return codec.read(row?.value);
          },
      );
    }
  },
};

function isPlainNumber({ converter, item }: ColumnCodec): boolean {
  const { isPlainNumber, readsNull } = traitsOf(converter);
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
