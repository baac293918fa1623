import { override } from '../../core/override.js';
import { checkSortable } from '../../dialects/filters.js';
import { adoptedOf } from '../adopted.js';
import type { Seam, SelectBuilder } from '../internals.js';

/**
 * Refuses to order by ciphertext.
 *
 * Rests on: `allOrderBys` holds each ordering as `alias.property`, or as the alias of a selection. To paginate a join,
 * TypeORM first orders with a builder that is not ours.
 */
export const ordering: Seam = {
  install({ builders: { select } }) {
    override(
      select,
      'createOrderByExpression',
      (original) =>
        function () {
          checkOrderings(this);
          return original.call(this);
        },
    );
    override(
      select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          checkOrderings(this);
          return original.call(this, runner);
        },
    );
  },
};

function checkOrderings({ expressionMap: { allOrderBys, selects, aliases } }: SelectBuilder): void {
  for (const key of Object.keys(allOrderBys)) {
    const selection = selects.find(({ aliasName }) => aliasName === key)?.selection ?? key;
    const [name, ...path] = selection.replaceAll('"', '').split('.');
    const alias = aliases.find((candidate) => candidate.name === name);
    // TypeORM itself orders a junction table by its keys.
    if (!alias?.hasMetadata || alias.metadata.isJunction) continue;
    const { metadata } = alias;
    const column =
      metadata.findColumnWithPropertyPath(path.join('.')) ?? metadata.findColumnWithDatabaseName(path.join('.'));
    const codec = adoptedOf(column)?.codec;
    if (codec) checkSortable(codec);
  }
}
