import { SPELLED_AS_TEXT, type EnumConverter } from '../core/converter.js';
import { otherSpellings } from '../core/traits.js';
import { columnError, type ColumnCodec } from './column-codec.js';
import { COLUMN, type SqlFragment } from './sql-fragment.js';

/** A CHECK that keeps a column to its converter's members. */
export interface MemberCheck {
  readonly name: string;
  /** It binds no value. */
  readonly condition: SqlFragment;
}

// Postgres cuts a name at 63 bytes, and the prefix and hash take 12.
const MAX_LABEL_LENGTH = 51;

/** Every stored value that the converter declares. Aliases count, since rows may still hold them. */
export function storedMembers(codec: ColumnCodec): unknown[] {
  const { converter } = codec;
  const { values } = converter as Partial<EnumConverter<unknown>>;
  if (!values) {
    const problem =
      'Found a converter with no list of values, expected an enum or boolean one for a CHECK or enum type.';
    throw columnError(codec, 'INVALID_DEFINITION', problem);
  }
  const { kind } = converter.storage;
  const others = (model: unknown): unknown[] =>
    otherSpellings(converter, model).flatMap(([stored, { storage }]) =>
      storage.kind === kind
        ? [stored]
        : kind === 'text' && SPELLED_AS_TEXT.includes(storage.kind)
          ? [String(stored)]
          : [],
    );
  return values.flatMap((model) => [...new Set([converter.encode(model), ...others(model)])]);
}

/**
 * TypeORM compares checks by name alone, so its names hold a hash of the members. drizzle-kit compares their SQL, and
 * would ask whether a new name is a rename, so its names stay the same.
 */
export function memberCheck(
  codec: ColumnCodec,
  table: string,
  column: string,
  naming: 'hashed' | 'stable',
): MemberCheck {
  const literals = storedMembers(codec).map((stored) => codec.handler.literal(stored));
  const name = `ck_${labelOf(table, column)}_${naming === 'stable' ? 'members' : hash([...literals].sort().join())}`;
  const list = literals.join(', ');
  if (codec.item) return { name, condition: ['array_remove(', COLUMN, `, NULL)::text[] <@ ARRAY[${list}]::text[]`] };
  return { name, condition: codec.dialect.memberCondition(literals) };
}

/** The names that `memberCheck` gives. Postgres reads this pattern too. */
export const OWN_CHECK = /^ck_\w+_(members|[0-9a-f]{8})$/;

/** How Postgres prints the start of their conditions. A name alone could be the application's own. */
export const OWN_CONDITION = /^\(+(array_remove|("[^"]*"|\w+)(\)::\w+)? = )/;

/** What takes the place of one of our checks when its column gets this codec, if that has members. */
export function renewedCheck(
  codec: ColumnCodec,
  { table, column }: { table: string; column: string },
  oldName: string,
): MemberCheck | undefined {
  if (!('values' in codec.converter)) return undefined;
  const check = memberCheck(codec, table, column, 'hashed');
  return oldName.endsWith('_members') ? { ...check, name: oldName } : check;
}

function labelOf(table: string, column: string): string {
  const label = `${table}_${column}`;
  if (label.length <= MAX_LABEL_LENGTH && /^\w+$/.test(label)) return label;
  return `${label.replace(/\W/g, '_').slice(0, MAX_LABEL_LENGTH - 9)}_${hash(label)}`;
}

/** `subject` is the column as SQL. */
export function checkExpression({ condition }: MemberCheck, subject: string): string {
  return condition.map((part) => (typeof part === 'string' ? part : subject)).join('');
}

/** 32-bit FNV-1a. It is part of the names in users' schemas, so it can never change. */
function hash(text: string): string {
  let state = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) state = Math.imul(state ^ text.charCodeAt(index), 0x01000193);
  return (state >>> 0).toString(16).padStart(8, '0');
}
