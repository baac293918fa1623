import type { Converter, Given } from '../converter.js';
import { definitionOf, inherit, through } from '../define.js';
import { discreet } from '../discretion.js';
import { checkNoOptions } from '../options.js';
import { withUnknownKeysOf } from '../traits.js';
import { guarded } from './callback.js';

/**
 * Applies `normalize` to each model that is written or filtered on. Stored values are read as they are.
 *
 * @example
 * const country = c.normalized(c.text({ maxLength: 2 }), (code) => code.trim().toUpperCase());
 * country.encode(' ph '); // 'PH'
 */
export function normalized<Model, Stored>(
  inner: Converter<Model, Stored>,
  normalize: (model: NonNullable<Model>) => Given<Model>,
  ...extra: []
): Converter<Model, Stored> {
  checkNoOptions('normalized', extra);
  const definition = definitionOf(inner);
  const apply = discreet(definition.secrecy, guarded('normalize', normalize));
  const toInner = (model: Model): Model =>
    model == null ? model : withUnknownKeysOf(definition.model, model, apply(model));
  const { search, equals, ...methods } = through(definition, toInner);
  return inherit(definition, {
    ...methods,
    equals: (a, b) => a === b || equals(a, b),
    search: { ...search, members: definition.search.members },
    model: { isPlainNumber: false, isMapped: true },
    snapshot: (model) => (typeof model === 'object' ? definition.snapshot(model) : model),
  });
}
