import type { AnyConverter, Converter, JsonValue, Storage } from './converter.js';
import { refusal } from './refusals.js';

export type Reader<Model> = (raw: unknown) => Model;

/**
 * Where raw values come from. Unwrapping happens inside a converter's reader, not before it, so that `withFallback`
 * sees a column's malformed JSON and each format of `withLegacy` unwraps in its own way.
 */
export interface Source {
  readonly origin: 'column' | 'document' | 'request';
  /** An unreadable value is to be reported, so no fallback applies. */
  readonly isStrict?: boolean | undefined;
  /** A raw string is JSON text that nothing has parsed yet. */
  readonly isJsonText?: boolean | undefined;
  /** Told of what a model does not show about its stored value. */
  readonly notice?: ((event: ReadEvent) => void) | undefined;
  /** Turns a raw value, never null, into what `decode` takes. */
  unwrapper?(storage: Storage): Reader<unknown> | undefined;
}

export type ReadEvent =
  /** A `Date` left digits behind, so writing the model would lose them: `kept` would replace `found`. */
  | { readonly kind: 'dropped digits'; readonly found: string; readonly kept: string }
  /** An object holds a key that its converter does not declare. */
  | { readonly kind: 'unknown key'; readonly key: string }
  /** An older format of `withLegacy` read the model. */
  | {
      readonly kind: 'older format';
      readonly older: AnyConverter;
      readonly current: AnyConverter;
      readonly model: unknown;
    }
  /** A ciphertext is as it would be written today, apart from its random nonce. */
  | { readonly kind: 'current ciphertext'; readonly stored: string }
  /** Any other secret: under an old key, in another mode or format, or not encrypted yet. */
  | { readonly kind: 'outdated ciphertext' };

/** How values are spelled, where the storage kind alone does not say. */
export interface Layout {
  /** The factory's name. Lock files hold it. */
  readonly name: string;
  /** Options that change what a stored value means. */
  readonly settings?: Readonly<Record<string, string | number | boolean>>;
  /** The name and value of a member, by each of its stored forms. */
  readonly members?: ReadonlyMap<unknown, { readonly name: string; readonly value: unknown }>;
  /** Flags whose name is written in place of several others. */
  readonly combined?: readonly string[];
  /** The converter of a record's values. */
  readonly entries?: AnyConverter;
  readonly variants?: ReadonlyMap<string, AnyConverter>;
  /** The current and the older formats of `withLegacy`. */
  readonly formats?: readonly AnyConverter[];
  readonly encryption?: {
    readonly inner: AnyConverter;
    keyIds(): readonly string[];
    readonly alsoReads: readonly ('plaintext' | 'legacy')[];
    /** The legacy cipher cannot tell that its key is wrong. */
    readonly readsUntagged?: boolean | undefined;
  };
}

/** Any class, also one whose constructor is private. */
export interface ClassOf<Instance> {
  readonly prototype: Instance;
  readonly name: string;
}

/** What SQL and the format lock can see of a stored value. */
export interface ShapeTraits {
  readonly layout?: Layout | undefined;
  /** The converters of an object's fields, and of a list's items. */
  readonly fields?: ReadonlyMap<string, AnyConverter> | undefined;
  readonly items?: AnyConverter | undefined;
  /** Any JSON, where `null` is a value like any other. */
  readonly isPlainJson?: boolean | undefined;
  /** How many containers deep its definition goes. */
  readonly depth?: number | undefined;
}

/** How the model relates to that shape. */
export interface ModelTraits<Model> {
  readonly modelClass?: ClassOf<unknown> | undefined;
  /** The application's own functions stand between the two. */
  readonly isMapped?: boolean | undefined;
  /** The model has no room for the unknown keys of its object, so they do not make two models differ. */
  readonly hidesKeys?: boolean | undefined;
  /** The model is the stored number itself, so the database can do arithmetic on it. */
  readonly isPlainNumber?: boolean | undefined;
  /** Makes a model of an exact sum or quotient, which need not fit the converter. */
  readonly fromTotal?: ((sum: string, count: bigint) => Model) | undefined;
  /** If a model holds keys that the definition does not know, a function that copies them onto another model. */
  readonly unknownKeys?: ((model: Model) => ((other: Model) => Model) | undefined) | undefined;
}

export interface NullTraits {
  readonly allowsNull?: boolean | undefined;
  readonly allowsUndefined?: boolean | undefined;
  /** The reader turns SQL NULL into a model value. */
  readonly readsNull?: boolean | undefined;
}

/** One more way in which rows may hold a model. Filters match it too. */
export interface Spelling<Model> {
  /** The converter that wrote it, if that is an older format. */
  readonly format?: AnyConverter | undefined;
  spell(this: void, model: Model): readonly unknown[];
  /** The most that `spell` returns, for SQL that is fixed before the model is known. */
  most(this: void): number;
}

export type Direction = 'up' | 'down';

/** What filters need in order to compare stored values as their models compare. */
export interface SearchTraits<Model, Stored> {
  readonly spellings?: readonly Spelling<Model>[] | undefined;
  /** For the bound of a range: the first stored value on that side of a model. Past them all, it is an infinity. */
  readonly nearest?: ((model: Model, direction: Direction) => Stored | number) | undefined;
  /** The model is a `Date`, and many stored values of this form read as the same one. */
  readonly dateForm?: 'text' | 'ticks' | 'binary' | undefined;
  /** Each model of a closed list, with the enum member or boolean that it stands for. */
  readonly members?: (() => ReadonlyMap<Model, unknown>) | undefined;
  /** The application has said that the stored value tells nothing about the model, not even in part. */
  readonly isOpaque?: boolean | undefined;
  /** Whether reading this value would rest on tolerance rather than on a declared spelling. */
  readonly guesses?: ((raw: unknown) => boolean) | undefined;
  /** Whether a value bears this format's mark, so that no unmarked format may read it. */
  readonly claims?: ((raw: unknown) => boolean) | undefined;
}

export interface SecrecyTraits<Model> {
  /** The whole stored value is ciphertext, as opposed to a field of it. */
  readonly isWhole: boolean;
  readonly isRandom: boolean;
  /** JSON that is the same for equal models, where the stored form is not. */
  readonly identity?: ((model: Model) => JsonValue) | undefined;
}

/** What wrappers and adapters need to know about a converter, beyond its public interface. */
export interface Traits<Model, Stored> {
  reader(this: void, source: Source): Reader<Model>;
  readonly shape: ShapeTraits;
  readonly model: ModelTraits<Model>;
  readonly nulls: NullTraits;
  readonly search: SearchTraits<Model, Stored>;
  /** Set on a converter that encrypts, or holds one that does. */
  readonly secrecy?: SecrecyTraits<Model> | undefined;
}

export const NO_TRAITS = { shape: {}, model: {}, nulls: {}, search: {} } as const;

// Registered, so that the ESM and CommonJS copies read each other's converters.
export const TRAITS = Symbol.for('orm-converters.traits');

export function traitsOf<Model, Stored>(converter: Converter<Model, Stored>): Traits<Model, Stored> {
  const traits = (converter as { [TRAITS]?: Traits<Model, Stored> } | undefined)?.[TRAITS];
  if (traits) return traits;
  checkConverter(converter);
  return { ...NO_TRAITS, reader: unwrapping(converter.storage, (stored) => converter.decode(stored as Stored)) };
}

/** The reader of a converter that wraps no other. */
export function unwrapping<Model>(storage: Storage, decode: Reader<Model>): (source: Source) => Reader<Model> {
  return (source) => {
    const unwrap = source.unwrapper?.(storage);
    return unwrap ? (raw) => decode(raw == null ? raw : unwrap(raw)) : decode;
  };
}

export function isConverter(value: unknown): value is AnyConverter {
  const candidate = value as Partial<AnyConverter> | null | undefined;
  return typeof candidate?.encode === 'function' && typeof candidate.decode === 'function' && !!candidate.storage;
}

export function checkConverter(value: unknown): asserts value is AnyConverter {
  if (!isConverter(value)) {
    throw refusal(
      'INVALID_DEFINITION',
      value,
      'a converter',
      'Make one, as with text() or enumAsString(MyEnum), and check its import.',
    );
  }
}

/** Each stored value that stands for a model besides the written one, with the converter whose kind it is of. */
export function otherSpellings<Model>(converter: Converter<Model>, model: Model): [unknown, AnyConverter][] {
  return (traitsOf(converter).search.spellings ?? []).flatMap(({ format = converter, spell }) =>
    spell(model).map((stored): [unknown, AnyConverter] => [stored, format]),
  );
}

/** Copies onto `other` the keys that `model` holds for a newer release. */
export function withUnknownKeysOf<Model>({ unknownKeys }: ModelTraits<Model>, model: Model, other: Model): Model {
  return model == null || other == null || model === other ? other : (unknownKeys?.(model)?.(other) ?? other);
}
