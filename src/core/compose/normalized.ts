import type { Converter, Given } from '../converter.js';
import { definitionOf, inherit, through } from '../define.js';
import { discreet } from '../discretion.js';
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
): Converter<Model, Stored> {
  const definition = definitionOf(inner);
  const apply = discreet(definition.secrecy, guarded('normalize', normalize));
  return inherit(definition, {
    ...through(definition, (model: Model) => (model == null ? model : apply(model))),
    model: { isPlainNumber: false, isMapped: true },
    snapshot: (model) => (typeof model === 'object' ? definition.snapshot(model) : model),
  });
}
