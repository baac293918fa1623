import { failingWith } from './conversion-error.js';
import type { Converter, EnumConverter, Queryable, Storage } from './converter.js';
import { NO_TRAITS, TRAITS, traitsOf, unwrapping, type Reader, type Source, type Traits } from './traits.js';

export interface Definition<Model, Stored> extends Traits<Model, Stored> {
  readonly storage: Storage;
  readonly queryable: Queryable;
  readonly values?: readonly Model[] | undefined;
  encode(this: void, model: Model): Stored;
  equals(this: void, a: Model, b: Model): boolean;
  snapshot(this: void, model: Model): Model;
}

/** A definition that leaves out the groups of traits in which it has nothing to say. */
type Sparse<Model, Stored> = Omit<Definition<Model, Stored>, keyof typeof NO_TRAITS> & Partial<Traits<Model, Stored>>;

const STORED_VALUES: Source = { origin: 'column' };

/** The one place where a converter object is made. */
export function define<Model, Stored>(definition: Sparse<Model, Stored>): Converter<Model, Stored> {
  const { storage, queryable, values, encode, equals, snapshot } = definition;
  const readers = new WeakMap<Source, Reader<Model>>();
  const reader = (source: Source): Reader<Model> => {
    const read = readers.get(source) ?? definition.reader(source);
    readers.set(source, read);
    return read;
  };
  const converter: Converter<Model, Stored> = {
    encode: failingWith({ operation: 'write' }, encode),
    decode: failingWith({ operation: 'read' }, reader(STORED_VALUES)),
    equals,
    snapshot,
    storage: Object.freeze(storage),
    queryable,
    ...(values && { values: Object.freeze([...values]) }),
  };
  // Not enumerable: a spread copy with a method replaced must not keep the original's reader.
  return Object.freeze(Object.defineProperty(converter, TRAITS, { value: { ...NO_TRAITS, ...definition, reader } }));
}

/** A converter's `encode` without the wrapper that names the operation, for callers that run it on every value. */
export function encoderOf<Model, Stored>(converter: Converter<Model, Stored>): (model: Model) => Stored {
  return (traitsOf(converter) as Partial<Definition<Model, Stored>>).encode ?? converter.encode.bind(converter);
}

/** A converter's whole definition, for a wrapper that changes part of it. */
export function definitionOf<Model, Stored>(converter: Converter<Model, Stored>): Definition<Model, Stored> {
  return {
    ...traitsOf(converter),
    storage: converter.storage,
    queryable: converter.queryable,
    values: (converter as Partial<EnumConverter<Model>>).values,
    encode: encoderOf(converter),
    equals: converter.equals.bind(converter),
    snapshot: converter.snapshot.bind(converter),
  };
}

/** A wrapper. It has all of `inner` but what `changes` names, also within a group of traits. */
export function inherit<Model, Stored>(
  inner: Definition<Model, Stored>,
  changes: Partial<Definition<Model, Stored>>,
): Converter<Model, Stored> {
  return define({
    ...inner,
    ...changes,
    shape: { ...inner.shape, ...changes.shape },
    model: { ...inner.model, ...changes.model },
    nulls: { ...inner.nulls, ...changes.nulls },
    search: { ...inner.search, ...changes.search },
  });
}

/** `inner` for other models: each function that is given a model gets it through `toInner`. */
export function through<Model, Inner, Stored>(
  inner: Definition<Inner, Stored>,
  toInner: (model: Model) => Inner,
): Required<Pick<Definition<Model, Stored>, 'encode' | 'equals' | 'search' | 'secrecy'>> {
  const { encode, equals, search, secrecy } = inner;
  const [{ spellings, nearest }, identity] = [search, secrecy?.identity];
  return {
    encode: (model) => encode(toInner(model)),
    equals: (a, b) => equals(toInner(a), toInner(b)),
    search: {
      ...search,
      spellings: spellings?.map((spelling) => ({ ...spelling, spell: (model) => spelling.spell(toInner(model)) })),
      nearest: nearest && ((model, direction) => nearest(toInner(model), direction)),
      members: undefined,
    },
    secrecy: secrecy && { ...secrecy, identity: identity && ((model) => identity(toInner(model))) },
  };
}

type ScalarDefinition<Model, Stored> = Pick<Definition<Model, Stored>, 'storage' | 'queryable' | 'encode'> &
  Partial<Definition<Model, Stored>> & { readonly decode: Reader<Model> };

/** A converter that wraps no other. By default its models are immutable and equal when they encode alike. */
export function scalar<Model, Stored>(
  definition: ScalarDefinition<Model, Stored> & { readonly values: readonly Model[] },
): EnumConverter<Model, Stored>;
export function scalar<Model, Stored>(definition: ScalarDefinition<Model, Stored>): Converter<Model, Stored>;
export function scalar<Model, Stored>(definition: ScalarDefinition<Model, Stored>): Converter<Model, Stored> {
  const { storage, encode, decode } = definition;
  return define({
    equals: (a, b) => a === b || encode(a) === encode(b),
    snapshot: (model) => model,
    reader: unwrapping(storage, decode),
    ...definition,
  });
}

/** The models of a converter that has a closed list of them, each with the member that gives it its rank. */
export function rankingOf<Model>(converter: Converter<Model>): ReadonlyMap<Model, unknown> | undefined {
  const { values } = converter as Partial<EnumConverter<Model>>;
  return values ? new Map(values.map((value) => [value, value])) : traitsOf(converter).search.members?.();
}
