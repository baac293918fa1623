import { leastQueryable, type Converter, type EnumConverter, type Given } from '../converter.js';
import { definitionOf, inherit } from '../define.js';
import { discreet } from '../discretion.js';
import { isUnreadable, unlessRefused } from '../refusals.js';
import { traitsOf, type Source, type Spelling } from '../traits.js';

const AS_STORED: Source = { origin: 'column', isStrict: true };

/**
 * Writes with `current`, and also reads what the `older` converters wrote. The first that can read a value decides,
 * so the formats must not give one stored value two meanings.
 *
 * @example
 * const sentAt = c.withLegacy(c.dateAsString(), c.dateAsEpoch({ unit: 's' }));
 * sentAt.encode(sentAt.decode('86400')); // '1970-01-02T00:00:00.000Z'
 */
export function withLegacy<Model, Stored, Member>(
  current: EnumConverter<Model, Stored, Member>,
  ...older: readonly Converter<Given<Model>>[]
): EnumConverter<Model, Stored, Member>;
export function withLegacy<Model, Stored>(
  current: Converter<Model, Stored>,
  ...older: readonly Converter<Given<Model>>[]
): Converter<Model, Stored>;
export function withLegacy<Model>(current: Converter<Model>, ...older: readonly Converter<Model>[]): Converter<Model> {
  const definition = definitionOf(current);
  if (older.length === 0) return current;
  const olderFormats = older.map(definitionOf);
  const formats = [definition, ...olderFormats];
  const mixesDocuments = new Set(formats.map(({ storage }) => storage.kind === 'json')).size > 1;
  const olderSecrecy = olderFormats.find(({ secrecy }) => secrecy)?.secrecy;

  // An old spelling that now means something else would match the wrong rows.
  const stillMeaning = ({ format, spell, most }: Spelling<Model>): Spelling<Model> => ({
    format,
    most,
    spell: (model) =>
      // A model that the older format cannot hold is in none of its rows.
      unlessRefused(() => spell(model), []).filter((stored) =>
        unlessRefused(() => current.equals(readBack(stored), model), false),
      ),
  });
  const readBack = (stored: unknown): Model => {
    const isScalar = typeof stored === 'number' || typeof stored === 'bigint' || typeof stored === 'boolean';
    return traitsOf(converter).reader(AS_STORED)(isScalar && current.storage.kind === 'text' ? String(stored) : stored);
  };
  const olderSpellings = older.flatMap((format): Spelling<Model>[] => {
    const { search, shape } = traitsOf(format);
    const written = shape.layout?.formats?.[0] ?? format;
    const others = search.spellings?.map((spelling) => ({ ...spelling, format: spelling.format ?? written })) ?? [];
    return [{ format: written, spell: (model) => [format.encode(model)], most: () => 1 }, ...others];
  });

  const converter: Converter<Model> = inherit<Model, unknown>(definition, {
    // A document and a scalar cannot be compared in one column.
    queryable: mixesDocuments ? 'none' : leastQueryable('equality', ...formats.map(({ queryable }) => queryable)),
    // A filter or a sum that looks at the current shape would miss the older rows.
    shape: { layout: { name: 'withLegacy', formats: [current, ...older] }, fields: undefined, items: undefined },
    model: { isPlainNumber: false },
    search: {
      spellings: [...(definition.search.spellings ?? []), ...olderSpellings.map(stillMeaning)],
      claims: (raw) => formats.some(({ search }) => search.claims?.(raw)),
      guesses: (raw) => formats.every(({ search }) => search.guesses?.(raw)),
    },
    secrecy: definition.secrecy ?? (olderSecrecy && { isWhole: olderSecrecy.isWhole, isRandom: false }),
    // What an older format decrypts is still a secret if the current one refuses it.
    encode: discreet(olderSecrecy, definition.encode, current),
    equals: discreet(olderSecrecy, definition.equals, current),
    snapshot: discreet(olderSecrecy, definition.snapshot, current),
    reader(source) {
      const readers = formats.map(({ reader, search }) => ({ ...search, read: reader(source) }));
      return (raw) => {
        const failures: unknown[] = [];
        // Damaged ciphertext must not pass for an older plain text.
        const isClaimed = readers.some(({ claims }) => claims?.(raw));
        // A declared spelling of any format goes before another format's tolerance.
        for (const isGuess of [false, true]) {
          for (const [index, { read, guesses, claims }] of readers.entries()) {
            if ((guesses?.(raw) ?? false) !== isGuess || (isClaimed && !claims?.(raw))) continue;
            try {
              const model = read(raw);
              if (index > 0)
                source.notice?.({ kind: 'older format', older: older[index - 1] as Converter<Model>, current, model });
              return model;
            } catch (error) {
              if (!isUnreadable(error)) throw error;
              failures[index] = error;
            }
          }
        }
        throw failures.find(Boolean);
      };
    },
  });
  return converter;
}
