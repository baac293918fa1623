import { int, safeInt } from '../base/integers.js';
import type { Converter, EnumConverter, Given } from '../converter.js';
import { checkedOptions } from '../options.js';
import { refusal } from '../refusals.js';
import { enumTable, type EnumModel, type UnknownPolicy } from './enum-table.js';
import { byMemberName, membersOf, type EnumLike, type MemberNameOf, type MemberOf } from './members.js';

interface EnumAsIntOptions<Name extends string, Policy> {
  /** The stored number of a member. Each string member needs one. */
  readonly numbers?: Readonly<Partial<Record<Name, number>>>;
  /** What reading a number of no member does. The default is `'throw'`. */
  readonly unknown?: Policy;
}

/**
 * Stores a member's number. A position is never used, because reordering would then change what rows mean.
 *
 * @example
 * c.enumAsInt(['draft', 'live'], { numbers: { draft: 1, live: 2 } }).encode('live'); // 2
 */
export function enumAsInt<const E extends EnumLike, Policy extends UnknownPolicy = 'throw'>(
  source: E,
  options?: EnumAsIntOptions<MemberNameOf<E>, Policy>,
): EnumConverter<EnumModel<MemberOf<E>, number, Given<Policy>>, number, MemberOf<E>>;
export function enumAsInt(source: EnumLike, given?: EnumAsIntOptions<string, UnknownPolicy>): unknown {
  const options = checkedOptions('enumAsInt', given, { numbers: 'object', unknown: 'string' });
  const declared = membersOf(source);
  const numbers = byMemberName('numbers', options.numbers, declared);
  const members = declared.map(({ name, value }) => {
    const twin = declared.find((other) => other.value === value && numbers.get(other.name) !== undefined);
    const number = numbers.get(name) ?? (twin && numbers.get(twin.name)) ?? value;
    if (typeof number !== 'number' || !Number.isSafeInteger(number)) {
      throw refusal('INVALID_DEFINITION', number, `a whole number for ${name}`, 'Give it one in the numbers option.');
    }
    return { name, value, spellings: [number] };
  });
  return enumTable<number>({
    members,
    base: integerFor(members.flatMap(({ spellings }) => spellings)),
    queryable: members.every(({ value, spellings }) => value === spellings[0]) ? 'order' : 'equality',
    unknown: options.unknown,
  });
}

/** The narrowest integer converter that holds all these numbers. */
export function integerFor(numbers: readonly number[]): Converter<number, number> {
  return numbers.every((number) => number === (number | 0)) ? int() : safeInt();
}
