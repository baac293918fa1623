import { isPlainObject } from '../built-in-objects.js';
import type { Converter, Given, Queryable } from '../converter.js';
import { definitionOf, inherit, rankingOf, through, type Definition } from '../define.js';
import { discreet } from '../discretion.js';
import { checkChoiceOption, checkedOptions, checkNoOptions } from '../options.js';
import { invalidDefinition, unlessRefused, wrongType } from '../refusals.js';
import { isConverter, type ClassOf, type ModelTraits } from '../traits.js';
import { guarded } from './callback.js';
import { comparerThrough } from './mapped-comparer.js';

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

const MAPPING_TYPES = {
  encode: 'function',
  decode: 'function',
  equals: 'function',
  snapshot: 'function',
  queryable: 'string',
} as const;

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
  ...extra: []
): Converter<Model, Stored> {
  checkNoOptions('converter', extra);
  return mapped(inner, mapping, present);
}

export function mapped<Model, Inner, Stored>(
  inner: Converter<Inner, Stored>,
  given: Mapping<Model, Inner>,
  check: (model: Model) => Model,
  modelClass?: ClassOf<Model>,
): Converter<Model, Stored> {
  const definition = definitionOf(inner);
  const { reader, secrecy, nulls } = definition;
  if (nulls.allowsNull || nulls.allowsUndefined) {
    throw invalidDefinition('encode and decode are never given null. Put nullable() or optional() around the result.');
  }
  // A class with static methods, or another converter, can serve as the mapping too.
  const isComplete =
    !!(given as Partial<typeof given> | undefined)?.encode && (isConverter(given) || typeof given === 'function');
  const mapping = isComplete ? given : checkedOptions(modelClass ? 'valueObject' : 'converter', given, MAPPING_TYPES);
  const [encode, decode] = [guarded('encode', mapping.encode), guarded('decode', mapping.decode)];
  const queryable = mapping.queryable ?? inner.queryable;
  checkChoiceOption('queryable', queryable, ['order', 'equality', 'none']);

  const { toInner, toModel, unknownKeys } = keepingUnknownKeys<Model, Inner>(definition.model.unknownKeys, {
    toInner: discreet(secrecy, (model) => present(encode(check(model)))),
    toModel: discreet(secrecy, (value) => check(decode(present(value)))),
  });
  const equals = mapping.equals && guarded('equals', mapping.equals);
  const snapshot = mapping.snapshot && guarded('snapshot', mapping.snapshot);
  const members = (): Map<Model, unknown> =>
    // A member for which the mapping has no model is in no row that reads.
    new Map(
      [...(rankingOf(inner) ?? [])].flatMap(([value, member]) =>
        unlessRefused<(readonly [Model, unknown])[]>(() => [[toModel(value), member] as const], []),
      ),
    );
  const keepsRanks = 'values' in inner || definition.search.members;

  const inherited: Definition<Model, Stored> = {
    ...definition,
    ...through(definition, toInner),
    ...comparerThrough(inner, toInner, toModel),
    // These describe the inner converter's models.
    values: undefined,
    model: { modelClass, isMapped: true, hidesKeys: true, unknownKeys },
    reader(source) {
      const read = reader(source);
      return (raw) => toModel(read(raw));
    },
  };
  return inherit(inherited, {
    queryable,
    shape: { isPlainJson: undefined },
    search: {
      members: keepsRanks && mapping.queryable !== 'equality' ? members : undefined,
      isOpaque: mapping.queryable === 'none' || definition.search.isOpaque,
    },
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
  readonly unknownKeys?: ModelTraits<Model>['unknownKeys'];
}

/** A class has no room for a document's unknown keys, so they wait beside the instance until it is saved. */
function keepingUnknownKeys<Model, Inner>(
  unknownKeys: ModelTraits<Inner>['unknownKeys'],
  bridge: Bridge<Model, Inner>,
): Bridge<Model, Inner> {
  if (!unknownKeys) return bridge;
  const restorers = new WeakMap<object, (value: Inner) => Inner>();
  const toModel = (value: Inner, restore = unknownKeys(value)): Model => {
    const model = bridge.toModel(value);
    // An interned instance is shared between rows, and must not carry one row's keys to another.
    if (restore && typeof model === 'object' && bridge.toModel(value) !== model)
      restorers.set(model as object, restore);
    return model;
  };
  return {
    toInner(model) {
      const value = bridge.toInner(model);
      return restorers.get(model as object)?.(value) ?? value;
    },
    toModel: (value) => toModel(value),
    unknownKeys(model) {
      const restore = restorers.get(model as object);
      // Onto a copy, as the other model may be shared too. The copy keeps what else it has, such as a union's tag.
      return (
        restore &&
        ((other) =>
          Object.assign(toModel(bridge.toInner(other), restore) as object, isPlainObject(other) ? other : {}) as Model)
      );
    },
  };
}
