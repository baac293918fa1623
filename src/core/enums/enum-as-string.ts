import { textStorage } from '../base/text.js';
import type { EnumConverter, Given } from '../converter.js';
import { checkLength, checkText } from '../formats/unicode.js';
import { checkedOptions } from '../options.js';
import { refusal } from '../refusals.js';
import { enumTable, type EnumModel, type SpelledMember, type UnknownPolicy } from './enum-table.js';
import { looseLookup } from './loose-lookup.js';
import { byMemberName, membersOf, type EnumLike, type MemberNameOf, type MemberOf } from './members.js';
import { namer, type Naming } from './naming.js';

interface EnumAsStringOptions<Name extends string, Policy> {
  /** Restyles each text that `names` does not set. */
  readonly naming?: Naming;
  /** The stored text of a member. */
  readonly names?: Readonly<Partial<Record<Name, string>>>;
  /** Texts that are read and matched in filters, but never written. */
  readonly aliases?: Readonly<Partial<Record<Name, readonly string[]>>>;
  /** Reads only exact texts and aliases: no other letter case, padding or number. */
  readonly strict?: boolean;
  /** What reading a text of no member does. The default is `'throw'`. */
  readonly unknown?: Policy;
  readonly maxLength?: number;
}

/**
 * Stores a numeric member's name, or a string member's value.
 *
 * @example
 * enum Status { Pending, InTransit }
 * c.enumAsString(Status, { naming: 'snake_case' }).encode(Status.InTransit); // 'in_transit'
 */
export function enumAsString<const E extends EnumLike, Policy extends UnknownPolicy = 'throw'>(
  source: E,
  options?: EnumAsStringOptions<MemberNameOf<E>, Policy>,
): EnumConverter<EnumModel<MemberOf<E>, string, Given<Policy>>, string, MemberOf<E>>;
export function enumAsString(source: EnumLike, given?: EnumAsStringOptions<string, UnknownPolicy>): unknown {
  const options = checkedOptions('enumAsString', given, {
    naming: ['string', 'function'],
    names: 'object',
    aliases: 'object',
    strict: 'boolean',
    unknown: 'string',
    maxLength: 'number',
  });
  const { strict, unknown, maxLength } = options;
  const storage = textStorage(maxLength);
  const members = spelledMembers(source, options);
  // SQLite can still hold a number after its column was retyped.
  const asText = (raw: unknown): unknown => (!strict && /number|bigint/.test(typeof raw) ? String(raw) : raw);
  const guess = guesser(members);
  return enumTable<string>({
    members,
    base: { storage, decode: (raw) => checkLength(checkText(asText(raw)), maxLength) },
    queryable: 'equality',
    unknown,
    guess: strict ? undefined : (raw) => guess(asText(raw)),
  });
}

function spelledMembers(source: EnumLike, options: EnumAsStringOptions<string, unknown>): SpelledMember<string>[] {
  const members = membersOf(source);
  const names = byMemberName('names', options.names, members);
  const aliases = byMemberName('aliases', options.aliases, members);
  const restyle = namer(options.naming);
  const spelled = members.map(({ name, value }) => {
    const text = names.get(name) ?? restyle(typeof value === 'string' ? value : name);
    const spellings = [text].concat(aliases.get(name) ?? []);
    for (const spelling of spellings) checkSpelling(name, spelling, options.maxLength);
    return { name, value, spellings };
  });
  // Of two names for one value the first is written, unless only the second has an entry in `names`.
  return spelled.map((member) => {
    const named = spelled.find(({ name, value }) => value === member.value && names.get(name) !== undefined);
    return named ? { ...member, spellings: [...named.spellings, ...member.spellings] } : member;
  });
}

function checkSpelling(name: string, spelling: unknown, maxLength: number | undefined): void {
  try {
    checkLength(checkText(spelling), maxLength);
  } catch {
    const expected = maxLength === undefined ? 'well-formed text' : `text of at most ${maxLength} characters`;
    throw refusal('INVALID_DEFINITION', spelling, expected, `Correct the stored text of ${name}.`);
  }
}

function guesser(members: readonly SpelledMember<string>[]): (raw: unknown) => unknown {
  const byText = looseLookup(
    members.flatMap(({ value, spellings }) => spellings.map((text) => [text, value] as const)),
  );
  // SQLite turns the REAL 1 into '1.0'.
  const byNumber = looseLookup(
    members.flatMap(({ value }) =>
      typeof value === 'number' ? [[`${value}`, value] as const, [`${value}.0`, value] as const] : [],
    ),
  );
  return (raw) => (typeof raw === 'string' ? (byText(raw) ?? byNumber(raw)) : undefined);
}
