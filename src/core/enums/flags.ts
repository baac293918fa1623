import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkText } from '../formats/unicode.js';
import { checkedOptions, checkNoOptions } from '../options.js';
import { preview } from '../preview.js';
import { refusal, wrongType } from '../refusals.js';
import { traitsOf } from '../traits.js';
import { integerFor } from './enum-as-int.js';
import { looseLookup } from './loose-lookup.js';
import { byMemberName, membersOf, type EnumLike, type Member, type MemberNameOf, type MemberOf } from './members.js';
import { namer, type Naming } from './naming.js';

/** A combination of an `enum`'s members has the enum's type; one of number literals is just a number. */
type FlagsOf<E> = number extends MemberOf<E> ? MemberOf<E> : number;

interface FlagNames<Name extends string> {
  /** Restyles each text that `names` does not set. */
  readonly naming?: Naming;
  /** The stored text of a flag. */
  readonly names?: Readonly<Partial<Record<Name, string>>>;
}

interface Flag {
  readonly name: string;
  readonly text: string;
  /** A bigint, because JavaScript's bit operators stop at 32 bits. */
  readonly bits: bigint;
}

/**
 * Stores combined flags as their bit mask. A bit of no member is refused.
 *
 * @example
 * enum Access { None = 0, Read = 1, Write = 2 }
 * c.flagsAsInt(Access).encode(Access.Read | Access.Write); // 3
 */
export function flagsAsInt<const E extends EnumLike>(source: E): Converter<FlagsOf<E>, number>;
export function flagsAsInt(source: EnumLike, ...extra: []): Converter<number, number> {
  checkNoOptions('flagsAsInt', extra);
  const flags = flagsOf(source);
  const base = integerFor(flags.map(({ bits }) => Number(bits)));
  const all = flags.reduce((mask, { bits }) => mask | bits, 0n);
  const check = (mask: number): number => {
    if ((BigInt(mask) & ~all) !== 0n) throw strayBits(mask);
    return mask;
  };
  return scalar<number, number>({
    storage: base.storage,
    queryable: 'order',
    shape: { layout: { name: 'flagsAsInt', members: membersBy(flags, ({ bits }) => Number(bits)) } },
    search: traitsOf(base).search,
    encode: (model) => check(base.encode(model)),
    decode: (stored) => check(base.decode(stored as number)),
  });
}

/**
 * Stores combined flags by name, as .NET writes them. Reading takes any order, letter case and spacing.
 *
 * @example
 * enum Access { None = 0, Read = 1, Write = 2 }
 * c.flagsAsString(Access).encode(Access.Read | Access.Write); // 'Read, Write'
 */
export function flagsAsString<const E extends EnumLike>(
  source: E,
  options?: FlagNames<MemberNameOf<E>>,
): Converter<FlagsOf<E>, string>;
export function flagsAsString(source: EnumLike, options?: FlagNames<string>): Converter<number, string> {
  const flags = namedFlags(
    source,
    checkedOptions('flagsAsString', options, { naming: ['string', 'function'], names: 'object' }),
  );
  const mask = flagsAsInt(source);
  const byName = looseLookup(flags.map(({ text, bits }) => [text, bits] as const));
  const largestFirst = [...flags].sort((a, b) => Number(BigInt.asUintN(64, b.bits) - BigInt.asUintN(64, a.bits)));

  const readFlag = (text: string): bigint => {
    if (text.trim() === '') return 0n;
    const bits = /^\s*-?\d+(?:\.0)?\s*$/.test(text) ? BigInt(mask.decode(text as never)) : byName(text);
    if (bits !== undefined) return bits;
    const expected = `flags such as ${preview(flags.at(-1)?.text)}, separated by commas`;
    throw refusal('UNKNOWN_MEMBER', text, expected, 'Add the flag to the enum, or repair the row.');
  };
  const encode = (model: number): string => spell(BigInt(mask.encode(model)), largestFirst);

  return scalar<number, string>({
    storage: { kind: 'text' },
    queryable: 'equality',
    shape: {
      layout: {
        name: 'flagsAsString',
        members: membersBy(flags, ({ text }) => text),
        combined: flags.filter(({ bits }) => bits & (bits - 1n)).map(({ text }) => text),
      },
    },
    encode,
    decode(stored) {
      const text = typeof stored === 'number' || typeof stored === 'bigint' ? String(stored) : stored;
      if (typeof text !== 'string') throw wrongType(stored, 'flags as text');
      const model = Number(text.split(',').reduce((bits, part) => bits | readFlag(part), 0n));
      if (/\d/.test(text)) encode(model); // a number may be part of a member, which has no name
      return model;
    },
    search: {
      guesses: (raw) =>
        typeof raw !== 'string' || !raw.split(', ').every((part) => flags.some(({ text }) => text === part)),
    },
  });
}

/** .NET takes the largest members that fit, and lists them from the smallest. */
function spell(mask: bigint, largestFirst: readonly Flag[]): string {
  if (mask === 0n) return largestFirst.find(({ bits }) => bits === 0n)?.text ?? '0';
  const names: string[] = [];
  let left = mask;
  // The second pass, for members that overlap, is where .NET gives up and writes the number.
  for (const mayOverlap of [false, true]) {
    for (const { text, bits } of largestFirst) {
      if ((bits & left) === 0n || (bits & ~(mayOverlap ? mask : left)) !== 0n) continue;
      names.unshift(text);
      left &= ~bits;
    }
  }
  if (left !== 0n) throw strayBits(Number(mask));
  return names.join(', ');
}

function flagsOf(source: EnumLike): Flag[] {
  return membersOf(source).map(({ name, value }) => {
    if (Number.isSafeInteger(value)) return { name, text: name, bits: BigInt(value) };
    throw refusal('INVALID_DEFINITION', value, `a whole number for the flag ${name}`, 'For names alone, use set().');
  });
}

function namedFlags(source: EnumLike, options: FlagNames<string>): Flag[] {
  const [names, restyle] = [byMemberName('names', options.names, membersOf(source)), namer(options.naming)];
  const flags = flagsOf(source).map((flag) => ({ ...flag, text: names.get(flag.name) ?? restyle(flag.name) }));
  for (const { text, bits } of flags) {
    const isShared = flags.some((other) => other.text === text && other.bits !== bits);
    if (typeof text !== 'string' || isShared || /,|^\s|\s$|^[+-]?\d*(?:\.0)?$/.test(checkText(text))) {
      const expected = 'a name of its own that a list can hold';
      throw refusal('INVALID_DEFINITION', text, expected, 'Rename the flag, or use flagsAsInt().');
    }
  }
  // Of two names for one value the first is written, so one with an entry in `names` goes first.
  return [...flags.filter(({ name }) => names.has(name)), ...flags.filter(({ name }) => !names.has(name))];
}

/** Of two names for one stored form, the first stands for it. */
function membersBy(flags: readonly Flag[], storedForm: (flag: Flag) => unknown): Map<unknown, Member> {
  const firstFor = (flag: Flag): Flag => flags.find((other) => storedForm(other) === storedForm(flag)) ?? flag;
  return new Map(flags.map(firstFor).map((flag) => [storedForm(flag), { name: flag.name, value: Number(flag.bits) }]));
}

function strayBits(mask: number): Error {
  return refusal('UNKNOWN_MEMBER', mask, 'a combination of the flags', 'Add the missing flag, or clear its bit.');
}
