import type { Converter, EnumConverter, Given } from '../converter.js';
import { definitionOf, inherit } from '../define.js';
import { checkNoOptions } from '../options.js';
import { invalidDefinition, wrongType } from '../refusals.js';
import { guarded } from './callback.js';

/**
 * Reads SQL NULL, or a null or missing field, as a fresh value. Saving that value stores it like any other.
 *
 * @example
 * const tags = c.nullAs(c.array(c.text()), () => []);
 */
export function nullAs<Model, Stored, Member>(
  inner: EnumConverter<Model, Stored, Member>,
  value: () => Given<Model>,
): EnumConverter<Model, Stored, Member>;
export function nullAs<Model, Stored>(
  inner: Converter<Model, Stored>,
  value: () => Given<Model>,
): Converter<Model, Stored>;
export function nullAs<Model, Stored>(
  inner: Converter<Model, Stored>,
  value: () => Model,
  ...extra: []
): Converter<Model, Stored> {
  checkNoOptions('nullAs', extra);
  const definition = definitionOf(inner);
  if (definition.nulls.allowsNull || definition.nulls.allowsUndefined) {
    throw invalidDefinition(
      'nullAs() would read an absent value back as another. Remove the nullable() or optional().',
    );
  }
  const fresh = guarded<void, Model>('the value of nullAs', value);
  return inherit(definition, {
    nulls: { readsNull: true },
    encode(model) {
      if (model === null) throw wrongType(model, 'a value, since null would be read back as another');
      return definition.encode(model);
    },
    reader(source) {
      const read = definition.reader(source);
      return (raw) => (raw == null ? fresh() : read(raw));
    },
  });
}
