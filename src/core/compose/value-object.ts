import type { Converter, Given } from '../converter.js';
import { checkNoOptions } from '../options.js';
import { refusal, wrongType } from '../refusals.js';
import type { ClassOf } from '../traits.js';
import { mapped, type Mapping } from './mapped.js';

/**
 * Like `converter`, for instances of a class. Anything else, such as a look-alike plain object, is refused.
 *
 * @example
 * const email = c.valueObject(Email, c.text({ maxLength: 254 }), {
 *   encode: (address) => address.toString(),
 *   decode: (text) => Email.parse(text),
 * });
 */
export function valueObject<Model, Inner, Stored>(
  modelClass: ClassOf<Model>,
  inner: Converter<Inner, Stored>,
  mapping: Mapping<Given<Model>, Given<Inner>>,
  ...extra: []
): Converter<Model, Stored> {
  checkNoOptions('valueObject', extra);
  return mapped(inner, mapping, instanceCheck(modelClass), modelClass);
}

export function instanceCheck<Model>(modelClass: ClassOf<Model>): (model: Model) => Model {
  const constructor: unknown = modelClass;
  if (typeof constructor !== 'function' || !modelClass.prototype) {
    throw refusal('INVALID_DEFINITION', modelClass, 'a class', 'Check its import, which may be circular.');
  }
  return (model) => {
    if (model instanceof constructor) return model;
    throw wrongType(model, `an instance of ${modelClass.name}`);
  };
}
