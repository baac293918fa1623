import type { ValueTransformer } from 'typeorm';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import type { Column } from '../conversion.js';
import { ColumnFilter } from '../filters/column-filter.js';
import { lostHook } from '../lost-hook.js';

/**
 * A converted column's transformer, which is its last line of defence. Our hooks convert in its place, so TypeORM calls
 * it with a value only where one of them has been bypassed.
 */
export function guardFor(codec: ColumnCodec): ValueTransformer {
  const refuse = (): never => {
    throw lostHook(codec, 'column');
  };
  return { to: (value: unknown) => (value == null || value instanceof ColumnFilter ? value : refuse()), from: refuse };
}

/** For synchronous work of TypeORM's that only asks whether the column has a transformer. */
export function unguarded<Result>(column: Column, work: () => Result): Result {
  const { transformer } = column;
  try {
    Object.assign(column, { transformer: undefined });
    return work();
  } finally {
    Object.assign(column, { transformer });
  }
}
