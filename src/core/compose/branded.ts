import type { Converter } from '../converter.js';
import { checkNoOptions } from '../options.js';
import { checkConverter } from '../traits.js';

type Unbranded<T> = T extends string ? string : T extends number ? number : T extends bigint ? bigint : unknown;

/**
 * The same converter with a narrower model type, so that one kind of id cannot be passed for another.
 *
 * @example
 * type UserId = string & { readonly brand: 'UserId' };
 * const userId = c.branded<UserId>(c.uuid());
 */
export function branded<T>(inner: Converter<Unbranded<T>, string>): Converter<T, string>;
export function branded<T>(inner: Converter<Unbranded<T>, number>): Converter<T, number>;
export function branded<T>(inner: Converter<Unbranded<T>, bigint>): Converter<T, bigint>;
export function branded<T>(inner: Converter<Unbranded<T>>): Converter<T>;
export function branded(inner: Converter<unknown>, ...extra: []): Converter<unknown> {
  checkNoOptions('branded', extra);
  checkConverter(inner);
  return inner;
}
