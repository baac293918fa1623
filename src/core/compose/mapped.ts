import type { Converter, Given, Queryable } from '../converter.js';
import { definitionOf, inherit, through, type Definition } from '../define.js';
import { discreet } from '../discretion.js';
import { checkChoiceOption, invalidDefinition, wrongType } from '../refusals.js';
import type { ClassOf, ModelTraits } from '../traits.js';
import { guarded } from './callback.js';

/**
 * How a model maps to the model of an inner converter. No function here is given `null` or `undefined`.
 *
 * @example
 * const mapping: Mapping<RegExp, string> = { encode: (pattern) => pattern.source, decode: (text) => new RegExp(text) };
 */
export interface Mapping<Model, Inner> {
  readonly encode: (model: Model) => Inner;
  readonly decode: (value: Inner) => Model;
  /** By default, two models are equal when the inner converter finds their encodings equal. */
  readonly equals?: (a: Model, b: Model) => boolean;
  /** By default, a copy is made by encoding and decoding. */
  readonly snapshot?: (model: Model) => Model;
  /** By default, the inner converter's. Lower it if the mapping does not keep order or equality. */
  readonly queryable?: Queryable;
}

/**
 * Maps a model to the model of `inner`, which decides how it is stored.
 *
 * @example
 * const hexColor = c.converter(c.int(), {
 *   encode: (color: string) => parseInt(color.slice(1), 16),
 *   decode: (rgb) => `#${rgb.toString(16).padStart(6, '0')}`,
 * });
 */
export function converter<Model, Inner, Stored>(
  inner: Converter<Inner, Stored>,
  mapping: Mapping<Model, Given<Inner>>,
): Converter<Model, Stored> {
  return mapped(inner, mapping, present);
}

export function mapped<Model, Inner, Stored>(
  inner: Converter<Inner, Stored>,
  mapping: Mapping<Model, Inner>,
  check: (model: Model) => Model,
  modelClass?: ClassOf<Model>,
): Converter<Model, Stored> {
  const definition = definitionOf(inner);
  const { reader, secrecy, nulls } = definition;
  if (nulls.allowsNull || nulls.allowsUndefined) {
    throw invalidDefinition('encode and decode are never given null. Put nullable() or optional() around the result.');
  }
  const queryable = mapping.queryable ?? inner.queryable;
  checkChoiceOption('queryable', queryable, ['order', 'equality', 'none']);

  const [encode, decode] = [guarded('encode', mapping.encode), guarded('decode', mapping.decode)];
  const { toInner, toModel } = keepingUnknownKeys<Model, Inner>(definition.model.unknownKeys, {
    toInner: discreet(secrecy, (model) => present(encode(check(model)))),
    toModel: discreet(secrecy, (value) => check(decode(present(value)))),
  });
  const equals = mapping.equals && guarded('equals', mapping.equals);
  const snapshot = mapping.snapshot && guarded('snapshot', mapping.snapshot);

  const inherited: Definition<Model, Stored> = {
    ...definition,
    ...through(definition, toInner),
    // These describe the inner converter's models.
    values: undefined,
    model: { modelClass, isMapped: true },
    reader(source) {
      const read = reader(source);
      return (raw) => toModel(read(raw));
    },
    snapshot: (model) => (typeof model === 'object' ? toModel(inner.snapshot(toInner(model))) : model),
  };
  return inherit(inherited, {
    queryable,
    shape: { isPlainJson: undefined },
    ...(equals && { equals: discreet(secrecy, (a, b) => equals(check(a), check(b))) }),
    ...(snapshot && { snapshot: discreet(secrecy, (model) => snapshot(check(model))) }),
  });
}

function present<Value>(value: Value): Value {
  if (value == null) throw wrongType(value, 'a value');
  return value;
}

interface Bridge<Model, Inner> {
  readonly toInner: (model: Model) => Inner;
  readonly toModel: (value: Inner) => Model;
}

/** A class has no room for a document's unknown keys, so they wait beside the instance until it is saved. */
function keepingUnknownKeys<Model, Inner>(
  unknownKeys: ModelTraits<Inner>['unknownKeys'],
  bridge: Bridge<Model, Inner>,
): Bridge<Model, Inner> {
  if (!unknownKeys) return bridge;
  const restorers = new WeakMap<object, (value: Inner) => Inner>();
  return {
    toInner(model) {
      const value = bridge.toInner(model);
      return restorers.get(model as object)?.(value) ?? value;
    },
    toModel(value) {
      const restore = unknownKeys(value);
      const model = bridge.toModel(value);
      // An interned instance is shared between rows, and must not carry one row's keys to another.
      if (restore && typeof model === 'object' && bridge.toModel(value) !== model) {
        restorers.set(model as object, restore);
      }
      return model;
    },
  };
}
