import { isPlainObject } from '../built-in-objects.js';
import type { AnyConverter, Converter, JsonValue, ModelOf } from '../converter.js';
import { checkNoOptions } from '../options.js';
import { preview } from '../preview.js';
import { refusal } from '../refusals.js';
import { traitsOf, withUnknownKeysOf, type Reader, type Source } from '../traits.js';
import { checkEntries, container, type Entries } from './container.js';
import type { Flatten, Shape } from './object.js';
import { under } from './path.js';

type Tagged<TagField extends string, Tag, Model> =
  Model extends Record<TagField, Tag> ? Model : Flatten<Record<TagField, Tag> & Model>;

type UnionModel<TagField extends string, Variants> = {
  [Tag in keyof Variants & string]: Tagged<TagField, Tag, ModelOf<Variants[Tag]>>;
}[keyof Variants & string];

/**
 * One of several objects, told apart by a field that holds the variant's key.
 *
 * @example
 * const payment = c.union('method', { card: c.object({ last4: c.text() }), cash: c.object({}) });
 * payment.encode({ method: 'card', last4: '4242' }); // { method: 'card', last4: '4242' }
 */
export function union<const TagField extends string, Variants extends Shape>(
  tagField: TagField,
  variants: Variants,
): Converter<UnionModel<TagField, Variants>, Record<string, JsonValue>>;
export function union(tagField: string, variants: Shape, ...extra: []): Converter<Entries, Entries> {
  checkNoOptions('union', extra);
  const byTag = new Map<unknown, AnyConverter>(Object.entries({ ...variants }));
  checkVariants(tagField, byTag);
  const variantOf = (value: unknown): AnyConverter => {
    const tag = checkEntries(value)[tagField];
    const variant = byTag.get(tag);
    if (variant) return variant;
    const expected = `one of ${[...byTag.keys()].map(preview).join(', ')}`;
    throw under(refusal('UNKNOWN_MEMBER', tag, expected, 'Correct the tag, or add the variant.'), tagField);
  };
  const tagged = (model: unknown, tag: unknown): Entries => {
    if (checkEntries(model)[tagField] === tag) return model as Entries;
    if (isPlainObject(model))
      return withUnknownKeysOf(traitsOf(byTag.get(tag) as Converter<Entries>).model, model, {
        ...model,
        [tagField]: tag,
      });
    throw refusal('CALLBACK_FAILED', model, `a model whose ${tagField} is ${preview(tag)}`, 'Add that property.');
  };

  return container<Entries, Entries>({
    children: [...byTag.values()],
    shape: { layout: { name: 'union', settings: { tagField }, variants: new Map(Object.entries(variants)) } },
    writer(spell) {
      const writers = new Map([...byTag.values()].map((variant) => [variant, spell(variant)]));
      return (model) => {
        const stored = writers.get(variantOf(model))?.(model) as Entries;
        const tag = { [tagField]: model[tagField] };
        return { ...tag, ...stored, ...tag };
      };
    },
    reader(source) {
      const readers = new Map(
        [...byTag.values()].map((variant) => [variant, variantReader(variant, tagField, source)]),
      );
      return (stored) => tagged(readers.get(variantOf(stored))?.(stored), (stored as Entries)[tagField]);
    },
    equals: (a, b) => checkEntries(a)[tagField] === checkEntries(b)[tagField] && variantOf(a).equals(a, b),
    snapshot: (model) => tagged(variantOf(model).snapshot(model), model[tagField]),
    model: {
      unknownKeys(model) {
        const restore = traitsOf(variantOf(model)).model.unknownKeys?.(model);
        return restore && ((other) => (other[tagField] === model[tagField] ? (restore(other) as Entries) : other));
      },
    },
  });
}

/** A variant that has no field for the tag must not take it for a newer release's key. */
function variantReader(variant: AnyConverter, tagField: string, source: Source): Reader<unknown> {
  const { reader, shape } = traitsOf(variant);
  const read = reader(source);
  if (!shape.fields || shape.fields.has(tagField)) return read;
  return (stored) => read(Object.fromEntries(Object.entries(stored as Entries).filter(([key]) => key !== tagField)));
}

function checkVariants(tagField: string, byTag: ReadonlyMap<unknown, AnyConverter>): void {
  if (typeof tagField !== 'string' || byTag.size === 0) {
    throw refusal('INVALID_DEFINITION', tagField, 'a field name and at least one variant', 'Correct the union.');
  }
  for (const [tag, variant] of byTag) {
    const { fields, layout } = traitsOf(variant).shape;
    if (!fields && !layout?.formats) {
      throw refusal('INVALID_DEFINITION', tag, 'a variant that is built on object()', 'Wrap its value in one.');
    }
  }
}
