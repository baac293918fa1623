import type { Converter, Given } from '../converter.js';
import { define, definitionOf } from '../define.js';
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
  const { encode, equals, snapshot, otherSpellings, identity, secrecy } = definition;
  const apply = discreet(secrecy, guarded('normalize', normalize));
  const normal = (model: Model): Model => (model == null ? model : apply(model));
  return define({
    ...definition,
    isPlainNumber: false,
    isMapped: true,
    identity: identity && ((model) => identity(normal(model))),
    encode: (model) => encode(normal(model)),
    equals: (a, b) => equals(normal(a), normal(b)),
    snapshot: (model) => (typeof model === 'object' ? snapshot(model) : model),
    otherSpellings: otherSpellings && ((model) => otherSpellings(normal(model))),
  });
}
