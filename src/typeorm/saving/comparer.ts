import type { FindManyOptions, ObjectLiteral } from 'typeorm';
import type { Column, Conversion, Entity } from '../conversion.js';
import { makeRelationIdsComparable } from '../keys/id-maps.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';
import { wholeOf } from './spread-values.js';

const ANOTHER_VALUE = Symbol('another value');

/** Whether `save()` is reloading rows to compare them with the entities. */
export function isReload({ withDeleted, loadEagerRelations, loadRelationIds }: FindManyOptions): boolean {
  const hasIdMaps = typeof loadRelationIds === 'object' && !!loadRelationIds.disableMixedMap;
  return !!withDeleted && loadEagerRelations === false && hasIdMaps;
}

export function prepareComparison({ reloadedRows }: State, query: Query, rows: readonly Entity[]): void {
  for (const row of rows) reloadedRows.add(row);
  makeRelationIdsComparable(entityOf(query.mainAlias), rows);
}

/**
 * Makes `save()` decide with the converter's `equals`, for one column.
 *
 * TypeORM reads the entity's value and, in its next statement, the reloaded row's. It finds no change if the two are
 * identical, and a change if just one is null. Nothing is awaited in between, so concurrent saves cannot mix.
 */
export class Comparer {
  #value: unknown;
  #whole: unknown;
  #isRestoring = false;
  readonly #guard: Column['transformer'];

  constructor(
    readonly column: Column,
    readonly conversion: Conversion,
  ) {
    this.#guard = column.transformer;
  }

  noteEntity(entity: ObjectLiteral, value: unknown): void {
    this.#value = value;
    this.#whole = this.conversion.spread && wholeOf(this.column, entity);
    if (this.#isRestoring) this.#setGuard(this.#guard);
  }

  /** What TypeORM is told that the row holds: the entity's own value if that is equal to `rowValue`. */
  answerFor(row: ObjectLiteral, rowValue: unknown): unknown {
    this.#liftGuard();
    if (this.#isUnchanged(row, rowValue)) return this.#value;
    return this.#value === null ? ANOTHER_VALUE : null;
  }

  #isUnchanged(row: ObjectLiteral, rowValue: unknown): boolean {
    const { codec, spread } = this.conversion;
    // A column with `select: false` is not reloaded, and a function gives SQL.
    if (rowValue === undefined || typeof this.#value === 'function') return false;
    // The columns of one value are written together, or two saves could leave a mix of two values.
    const rowWhole = spread && wholeOf(this.column, row);
    if (rowWhole != null && this.#whole != null && !spread?.converter.equals(rowWhole, this.#whole)) return false;
    return codec.equals(rowValue, this.#value);
  }

  /** TypeORM would next pass the entity's value to the transformer. It is back before the column is used again. */
  #liftGuard(): void {
    this.#setGuard(undefined);
    if (this.#isRestoring) return;
    this.#isRestoring = true;
    void Promise.resolve().then(() => {
      this.#setGuard(this.#guard);
      this.#isRestoring = false;
    });
  }

  #setGuard(transformer: Column['transformer']): void {
    (this.column as { transformer: unknown }).transformer = transformer;
  }
}
