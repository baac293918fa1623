import type { AnyConverter } from './converter.js';
import { sameJson } from './documents/json-value.js';
import { traitsOf, type Layout } from './traits.js';

/** A converter's stored form as plain data. Lock files hold it, so its keys can only be added to. */
export interface Format {
  readonly type: string;
  readonly storage: string;
  readonly maxLength?: number | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  readonly settings?: Layout['settings'] | undefined;
  /** A missing or null field is readable. */
  readonly optional?: true | undefined;
  /** Each member's name, by its stored forms. */
  readonly members?: Readonly<Record<string, string>> | undefined;
  /** Flags whose name is written in place of several others. */
  readonly combined?: readonly string[] | undefined;
  readonly fields?: Readonly<Record<string, Format>> | undefined;
  readonly variants?: Readonly<Record<string, Format>> | undefined;
  /** The items of a list, the values of a record, or what is encrypted. */
  readonly inner?: Format | undefined;
  readonly formats?: readonly Format[] | undefined;
  readonly keyIds?: readonly string[] | undefined;
  readonly alsoReads?: readonly string[] | undefined;
}

export function formatOf(converter: AnyConverter): Format {
  const { layout, fields, items } = traitsOf(converter).shape;
  const { allowsNull, allowsUndefined, readsNull } = traitsOf(converter).nulls;
  const { kind, maxLength, precision, scale } = converter.storage;
  const { members, encryption } = layout ?? {};
  const inner = items ?? layout?.entries ?? encryption?.inner;
  return {
    type: layout?.name ?? kind,
    storage: kind,
    maxLength,
    precision,
    scale,
    settings: layout?.settings,
    optional: allowsNull || allowsUndefined || readsNull || undefined,
    members: members && Object.fromEntries([...members].map(([stored, { name }]) => [String(stored), name])),
    combined: layout?.combined?.length ? layout.combined : undefined,
    fields: formatsOf(fields),
    variants: formatsOf(layout?.variants),
    inner: inner && formatOf(inner),
    formats: layout?.formats?.map(formatOf),
    keyIds: encryption && [...encryption.keyIds()].sort(),
    alsoReads: encryption?.alsoReads.length ? encryption.alsoReads : undefined,
  };
}

function formatsOf(converters: ReadonlyMap<string, AnyConverter> | undefined): Record<string, Format> | undefined {
  return converters && Object.fromEntries([...converters].map(([key, converter]) => [key, formatOf(converter)]));
}

/** The converters of a document's fields, variants, items or entries, each under a label of its place. */
export function childrenOf(converter: AnyConverter): Map<string, AnyConverter> {
  const { fields, items, layout } = traitsOf(converter).shape;
  const each = items ?? layout?.entries;
  return new Map(each ? [['*', each]] : (fields ?? layout?.variants));
}

/** Whether two converters are known to store alike. Two mappings cannot be compared, so only their class vouches. */
export function areAlike(a: AnyConverter, b: AnyConverter): boolean {
  if (a === b) return true;
  const [first, second, others] = [traitsOf(a).model, traitsOf(b).model, childrenOf(b)];
  if (first.modelClass !== second.modelClass || (!first.modelClass && (first.isMapped || second.isMapped)))
    return false;
  return (
    sameJson(formatOf(a), formatOf(b)) &&
    [...childrenOf(a)].every(([key, child]) => areAlike(child, others.get(key) as AnyConverter))
  );
}
