import { leastQueryable, type Converter, type EnumConverter, type Given, type StorageKind } from '../converter.js';
import { definitionOf, inherit, type Definition } from '../define.js';
import { isUnreadable, unlessRefused } from '../refusals.js';

// In a text column, a value of one of these kinds is its plain text, on every database.
export const SPELLED_AS_TEXT: readonly StorageKind[] = ['text', 'int', 'safeInt', 'int64', 'uuid', 'date', 'time'];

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
  const olderSecrecy = olderFormats.find(({ secrecy }) => secrecy)?.secrecy;
  const { kind } = current.storage;
  const canMatch = older.every(
    ({ storage }) => storage.kind === kind || (kind === 'text' && SPELLED_AS_TEXT.includes(storage.kind)),
  );

  const otherSpellings = (model: Model): unknown[] => {
    const stored = olderFormats.flatMap((format) => spellingsIn(format, model, kind));
    // An old spelling that now means something else would match the wrong rows.
    const meansModel = (spelling: unknown): boolean =>
      unlessRefused(() => current.equals(converter.decode(spelling), model), false);
    const written = current.encode(model);
    const all = [...(definition.search.otherSpellings?.(model) ?? []), ...stored.filter(meansModel)];
    return [...new Set(all)].filter((spelling) => spelling !== written);
  };

  const converter = inherit<Model, unknown>(definition, {
    queryable: canMatch ? leastQueryable('equality', ...formats.map(({ queryable }) => queryable)) : 'none',
    // A filter or a sum that looks at the current shape would miss the older rows.
    shape: { layout: { name: 'withLegacy', formats: [current, ...older] }, fields: undefined, items: undefined },
    model: { isPlainNumber: false },
    search: {
      otherSpellings,
      maxOtherSpellings: () => formats.reduce((sum, { search }) => sum + 1 + (search.maxOtherSpellings?.() ?? 0), -1),
      claims: (raw) => formats.some(({ search }) => search.claims?.(raw)),
      guesses: (raw) => formats.every(({ search }) => search.guesses?.(raw)),
    },
    secrecy: definition.secrecy ?? (olderSecrecy && { isWhole: olderSecrecy.isWhole, isRandom: false }),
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

function spellingsIn<Model>(format: Definition<Model, unknown>, model: Model, columnKind: StorageKind): unknown[] {
  // A model that the older format cannot hold is in none of its rows.
  const stored = unlessRefused(() => [format.encode(model), ...(format.search.otherSpellings?.(model) ?? [])], []);
  if (format.storage.kind === columnKind) return stored;
  return columnKind === 'text' && SPELLED_AS_TEXT.includes(format.storage.kind) ? stored.map(String) : [];
}
