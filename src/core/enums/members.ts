import { refusal } from '../refusals.js';

/** A TypeScript `enum`, an `as const` object, or an array of string literals. */
export type EnumLike = readonly string[] | object;

export type MemberOf<E> = E extends readonly (infer Literal)[] ? Literal : Extract<E[keyof E], string | number>;
export type MemberNameOf<E> = E extends readonly (infer Literal extends string)[] ? Literal : Extract<keyof E, string>;

export interface Member {
  readonly name: string;
  readonly value: string | number;
}

/** In order of declaration. Two names may share a value. */
export function membersOf(source: EnumLike): Member[] {
  const members = typeof source === 'object' && source !== null ? entriesOf(source).map(toMember) : [];
  if (members.length === 0) {
    const expected = 'an enum, an object or an array with at least one member';
    throw refusal('INVALID_DEFINITION', source, expected, 'Check its import, which may be circular.');
  }
  return members;
}

function entriesOf(source: object): [unknown, unknown][] {
  if (Array.isArray(source)) return source.map((literal: unknown) => [literal, literal]);
  const byName = new Map<unknown, unknown>(Object.entries(source));
  // TypeScript adds a number-to-name entry for each numeric member, and a merged namespace adds functions.
  return [...byName].filter(([key, value]) => {
    const number = byName.get(value);
    return typeof value !== 'function' && !(typeof number === 'number' && String(number) === key);
  });
}

function toMember([name, value]: [unknown, unknown]): Member {
  if (typeof name === 'string' && (typeof value === 'string' || Number.isFinite(value))) {
    return { name, value: value as string | number };
  }
  const expected = 'a member that is a string, or a finite number with a name';
  throw refusal('INVALID_DEFINITION', value, expected, 'Correct the enum.');
}

/** An option that is keyed by member name, checked for misspelled names. */
export function byMemberName<Value>(
  option: string,
  entries: Readonly<Partial<Record<string, Value>>> | undefined,
  members: readonly Member[],
): Map<string, Value | undefined> {
  const result = new Map(Object.entries(entries ?? {}));
  for (const key of result.keys()) {
    if (!members.some(({ name }) => name === key)) {
      throw refusal('INVALID_DEFINITION', key, 'the name of a member', `Correct the ${option} option.`);
    }
  }
  return result;
}
