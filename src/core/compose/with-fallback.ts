import type { ConversionError } from '../conversion-error.js';
import type { Converter, EnumConverter, Given } from '../converter.js';
import { definitionOf, inherit } from '../define.js';
import { checkNoOptions } from '../options.js';
import { isUnreadable } from '../refusals.js';
import { guarded } from './callback.js';

type Fallback<Model> = (error: ConversionError, stored: unknown) => Model;

/**
 * Reads an unreadable value as the result of `fallback`, so that one bad row does not fail a query. Writes and
 * `fromJson` stay strict.
 *
 * @example
 * const retries = c.withFallback(c.int(), (error) => (console.warn(error.message), 0));
 * retries.decode(1.5); // 0
 */
export function withFallback<Model, Stored, Member>(
  inner: EnumConverter<Model, Stored, Member>,
  fallback: Fallback<Given<Model>>,
): EnumConverter<Model, Stored, Member>;
export function withFallback<Model, Stored>(
  inner: Converter<Model, Stored>,
  fallback: Fallback<Given<Model>>,
): Converter<Model, Stored>;
export function withFallback<Model, Stored>(
  inner: Converter<Model, Stored>,
  fallback: Fallback<Model>,
  ...extra: []
): Converter<Model, Stored> {
  checkNoOptions('withFallback', extra);
  const definition = definitionOf(inner);
  const recover = guarded('the fallback', fallback);
  return inherit(definition, {
    search: { guesses: () => true },
    reader(source) {
      const read = definition.reader(source);
      if (source.isStrict) return read;
      return (raw) => {
        try {
          return read(raw);
        } catch (error) {
          if (!isUnreadable(error)) throw error;
          return recover(error, raw);
        }
      };
    },
  });
}
