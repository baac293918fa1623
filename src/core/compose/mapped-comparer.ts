import type { Converter, JsonValue } from '../converter.js';
import { copyJson, isSoundJson, sameJson } from '../documents/json-value.js';
import { invalidDefinition } from '../refusals.js';

/**
 * Compares and copies models by way of what they encode to. That fails for an `encode` with a random part, such as a
 * salted hash, where an untouched value would count as changed. Such models are compared by their own properties.
 */
export function comparerThrough<Model, Inner>(
  inner: Converter<Inner>,
  toInner: (model: Model) => Inner,
  toModel: (value: Inner) => Model,
): Pick<Converter<Model>, 'equals' | 'snapshot'> {
  const isRandom = (model: Model, value: Inner): boolean => !inner.equals(value, toInner(model));
  let copiesProperties: boolean | undefined;
  return {
    equals(a, b) {
      if (a === b) return true;
      const value = toInner(a);
      if (inner.equals(value, toInner(b))) return true;
      return typeof a === 'object' && isRandom(a, value) && sameJson(propertiesOf(a), propertiesOf(b));
    },
    snapshot(model) {
      if (typeof model !== 'object') return model;
      const value = toInner(model);
      copiesProperties ??= isRandom(model, value);
      if (!copiesProperties) return toModel(inner.snapshot(value));
      return Object.assign(
        Object.create(Object.getPrototypeOf(model) as object) as object,
        propertiesOf(model),
      ) as Model;
    },
  };
}

function propertiesOf(model: unknown): JsonValue {
  const properties = { ...(model as object) };
  if (Object.keys(properties).length > 0 && isSoundJson(properties)) return copyJson(properties);
  throw invalidDefinition(
    'Found an encode that gives another result each time, so a change cannot be told. Give the converter equals and snapshot.',
  );
}
