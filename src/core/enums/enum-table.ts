import type { ConversionError } from '../conversion-error.js';
import type { Converter, Queryable } from '../converter.js';
import { scalar } from '../define.js';
import { checkChoiceOption } from '../options.js';
import { preview } from '../preview.js';
import { invalidDefinition, refusal, wrongType } from '../refusals.js';
import { traitsOf, type Direction, type Spelling } from '../traits.js';
import type { Member } from './members.js';
import { UnknownEnumValue } from './unknown-enum-value.js';

export type UnknownPolicy = 'throw' | 'preserve';

/** The model of an enum converter, which `'preserve'` widens. */
export type EnumModel<Value, Stored extends string | number, Policy> = 'preserve' extends Policy
  ? Value | UnknownEnumValue<Stored>
  : Value;

export interface SpelledMember<Stored> extends Member {
  /** The first is written; all are read. */
  readonly spellings: readonly Stored[];
}

interface EnumTable<Stored> {
  readonly members: readonly SpelledMember<Stored>[];
  /** Gives the storage, and checks a value that is no declared spelling. */
  readonly base: Pick<Converter<Stored, Stored>, 'storage' | 'decode'>;
  readonly queryable: Queryable;
  readonly unknown: UnknownPolicy | undefined;
  /** Finds the member for a value that is no declared spelling. */
  readonly guess?: ((raw: unknown) => unknown) | undefined;
}

const MAX_LISTED = 8;

/** A converter that looks members up in both directions. */
export function enumTable<Stored extends string | number>(table: EnumTable<Stored>): Converter<unknown, Stored> {
  const { members, base, queryable, unknown = 'throw', guess } = table;
  checkChoiceOption('unknown', unknown, ['throw', 'preserve']);
  const { bySpelling, byValue } = indexMembers(members);

  const encode = (model: unknown): Stored => {
    const stored = byValue.get(model)?.[0];
    if (stored !== undefined) return stored;
    if (unknown === 'preserve' && model instanceof UnknownEnumValue) return base.decode(model.stored as Stored);
    throw notAMember(
      model,
      members.map(({ name, value }) => (name === value ? preview(value) : `${name} (${preview(value)})`)),
      `Pass the enum's member itself, not its name or stored form.`,
    );
  };

  const decodeOther = (raw: unknown): unknown => {
    const guessed = guess?.(raw);
    if (guessed !== undefined) return guessed;
    const stored = base.decode(raw as Stored);
    const member = bySpelling.get(stored);
    if (member) return member.value;
    if (unknown === 'preserve') return new UnknownEnumValue(stored);
    throw notAMember(
      raw,
      [...bySpelling.keys()].map(preview),
      "Add the member to the enum, or set unknown: 'preserve'.",
    );
  };

  const aliases: Spelling<unknown> = {
    spell: (model) => byValue.get(model)?.slice(1) ?? [],
    most: () => Math.max(...[...byValue.values()].map(({ length }) => length - 1)),
  };
  // Members that are stored as their own numbers have a place for any number between them.
  const nearest = (model: unknown, direction: Direction): Stored | number =>
    (typeof model === 'number'
      ? traitsOf(base as Converter<unknown, Stored>).search.nearest?.(model, direction)
      : undefined) ?? encode(model);

  return scalar<unknown, Stored>({
    storage: base.storage,
    queryable,
    shape: { layout: { name: base.storage.kind === 'text' ? 'enumAsString' : 'enumAsInt', members: bySpelling } },
    values: [...byValue.keys()],
    encode,
    decode: (raw) => bySpelling.get(raw)?.value ?? decodeOther(raw),
    search: {
      spellings: bySpelling.size > byValue.size ? [aliases] : undefined,
      nearest: queryable === 'order' ? nearest : undefined,
      guesses: (raw) => !bySpelling.has(raw) && !(base.storage.kind !== 'text' && bySpelling.has(Number(raw))),
    },
  });
}

function indexMembers<Stored>(members: readonly SpelledMember<Stored>[]): {
  bySpelling: Map<unknown, Member>;
  byValue: Map<unknown, Stored[]>;
} {
  const bySpelling = new Map<unknown, Member>();
  const byValue = new Map<unknown, Stored[]>();
  for (const member of members) {
    for (const spelling of member.spellings) {
      const rival = bySpelling.get(spelling);
      if (rival?.value === member.value) continue;
      if (rival) {
        throw invalidDefinition(
          `${rival.name} and ${member.name} are both stored as ${preview(spelling)}. Give each its own stored form.`,
        );
      }
      bySpelling.set(spelling, member);
      byValue.set(member.value, [...(byValue.get(member.value) ?? []), spelling]);
    }
  }
  return { bySpelling, byValue };
}

function notAMember(found: unknown, choices: readonly string[], advice: string): ConversionError {
  const more = choices.length > MAX_LISTED ? ', …' : '';
  const expected = `one of ${choices.slice(0, MAX_LISTED).join(', ')}${more}`;
  return found == null ? wrongType(found, expected) : refusal('UNKNOWN_MEMBER', found, expected, advice);
}
