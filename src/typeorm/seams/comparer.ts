import type { ObjectLiteral } from 'typeorm';
import { override } from '../../core/override.js';
import { adoptedOf } from '../adopted.js';
import type { Seam, SelectBuilder } from '../internals.js';
import { wholeOf } from './spread-values.js';

const reloadedRows = new WeakSet<ObjectLiteral>();

// Conditions read values in the same way as the comparison does, and may be given a reloaded row by a subscriber.
let isBuildingCondition = false;

const ANOTHER_VALUE = Symbol('another value');

/** Whether `save()` is reloading rows to compare them with the entities. */
export function isReload({ findOptions }: SelectBuilder): boolean {
  const { withDeleted, loadEagerRelations, loadRelationIds } = findOptions;
  return (
    !!withDeleted &&
    loadEagerRelations === false &&
    typeof loadRelationIds === 'object' &&
    !!loadRelationIds.disableMixedMap
  );
}

/**
 * Makes `save()` decide with the converter's `equals`.
 *
 * Rests on: for each column, `SubjectChangedColumnsComputer` reads the entity's value and, in the next statement, the
 * reloaded row's with a second argument. It finds no change if the two are identical, and a change if just one is null.
 * Nothing is awaited between the two reads, so concurrent saves cannot mix.
 */
export const comparer: Seam = {
  install({ builders, allBuilders }) {
    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          const result = await original.call(this, runner);
          if (isReload(this)) for (const row of result.entities) reloadedRows.add(row);
          return result;
        },
    );

    for (const builder of allBuilders) {
      override(
        builder,
        'getPredicates',
        (original) =>
          function (where) {
            isBuildingCondition = true;
            try {
              return [...original.call(this, where)];
            } finally {
              isBuildingCondition = false;
            }
          },
      );
    }
  },

  column(column, codec) {
    const { spread } = adoptedOf(column) ?? {};
    let entityValue: unknown;
    let entityWhole: unknown;
    override(column, 'getEntityValue', (original) => (entity, transform) => {
      const value: unknown = original.call(column, entity);
      if (transform === undefined) {
        entityWhole = spread && wholeOf(column, entity);
        return (entityValue = value);
      }
      if (isBuildingCondition || !reloadedRows.has(entity)) return value;
      // A column with `select: false` is not reloaded, and a function gives SQL. Both count as changed.
      const isComparable = value !== undefined && typeof entityValue !== 'function';
      // The columns of one value are written together, or two saves could leave a mix of two values.
      const rowWhole = spread && wholeOf(column, entity);
      const isWholeSame =
        !spread || rowWhole == null || entityWhole == null || spread.converter.equals(rowWhole, entityWhole);
      if (isComparable && isWholeSame && codec.equals(value, entityValue)) return entityValue;
      return entityValue === null ? ANOTHER_VALUE : null;
    });
  },
};
