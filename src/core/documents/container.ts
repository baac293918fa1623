import { tagOf } from '../built-in-objects.js';
import { leastQueryable, type AnyConverter, type Converter, type JsonValue, type Queryable } from '../converter.js';
import { define, type Definition } from '../define.js';
import { discreetAtTop } from '../discretion.js';
import { parseJsonText } from '../formats/json-text.js';
import { wrongType } from '../refusals.js';
import { traitsOf, unwrapping, type ModelTraits, type Reader, type SecrecyTraits, type Source } from '../traits.js';
import { identityWriter, inside, jsonWriter, type Spell } from './json-spelling.js';
import { MAX_DEPTH, tooDeep } from './json-value.js';

export type Entries = Record<string, unknown>;

interface ContainerDefinition<Model, Stored> extends Pick<Definition<Model, Stored>, 'equals' | 'snapshot' | 'shape'> {
  readonly model?: ModelTraits<Model>;
  readonly children: readonly AnyConverter[];
  /** Makes `encode`, given how to spell the children's values. */
  writer(this: void, spell: Spell): (model: Model) => Stored;
  /** Given the source of the children's values. */
  reader(this: void, source: Source): Reader<Model>;
}

/** A converter that holds other converters' values in a JSON object or array. */
export function container<Model, Stored>(definition: ContainerDefinition<Model, Stored>): Converter<Model, Stored> {
  const { children, reader, writer, shape, ...methods } = definition;
  const depth = 1 + Math.max(0, ...children.map((child) => traitsOf(child).shape.depth ?? 0));
  if (depth > MAX_DEPTH) throw tooDeep();
  const storage = { kind: 'json' } as const;
  const secrecy = secretsIn(children, () => writer(identityWriter) as (model: Model) => JsonValue);
  return define({
    ...methods,
    secrecy,
    encode: discreetAtTop(secrecy, writer(jsonWriter)),
    equals: discreetAtTop(secrecy, methods.equals),
    snapshot: discreetAtTop(secrecy, methods.snapshot),
    storage,
    queryable: wholeValueQueryable(children),
    shape: { ...shape, depth },
    // Not worth trying first under withLegacy, where a failure for each old row is slow.
    search: { guesses: (raw) => typeof raw === 'string' && !/^\s*[[{"]/.test(raw) },
    reader(source) {
      const read = reader(inside(source));
      // A container is never a string, so this is JSON text: from a text column, or encoded twice by another program.
      const readColumn: Reader<Model> = (value) => read(typeof value === 'string' ? parseJsonText(value) : value);
      return discreetAtTop(secrecy, unwrapping(storage, source.origin === 'column' ? readColumn : read)(source));
    },
  });
}

export function secretsIn<Model>(
  children: readonly AnyConverter[],
  identity: () => (model: Model) => JsonValue,
): SecrecyTraits<Model> | undefined {
  const secrets = children.flatMap((child) => traitsOf(child).secrecy ?? []);
  if (secrets.length === 0) return undefined;
  return { isWhole: false, isRandom: secrets.some(({ isRandom }) => isRandom), identity: identity() };
}

/** Comparing a whole value is sound only if each part has one spelling. */
export function wholeValueQueryable(children: readonly AnyConverter[]): Queryable {
  const levels = children.map((child) => {
    const { search, nulls } = traitsOf(child);
    return search.spellings || nulls.readsNull ? 'none' : child.queryable;
  });
  return leastQueryable('equality', ...levels);
}

/** A plain object or an instance of the application's class; not an array, Map or Date. */
export function checkEntries(value: unknown): Entries {
  const isLiteral = typeof value === 'object' && value?.constructor === Object;
  if (!isLiteral && tagOf(value) !== 'Object') throw wrongType(value, 'an object');
  return value as Entries;
}

export function checkArray<Item>(value: readonly Item[]): readonly Item[];
export function checkArray(value: unknown): readonly unknown[];
export function checkArray(value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw wrongType(value, 'an array');
  return value;
}
