import { DOUBLE_DIGITS } from '../core/base/decimal.js';
import { getOwn } from '../core/built-in-objects.js';
import { sameJson } from '../core/documents/json-value.js';
import type { Format } from '../core/format.js';

const CONVERT = 'Run convertColumn() from the old converter to the new one.';
const REWRITE = 'Keep it until rewriteColumn() has run and auditColumn() finds nothing outdated.';
const AUDIT = 'Check with auditColumn() that every row still fits, and repair the others.';
const RENUMBER =
  'Pin the old forms with the numbers or names option, or run convertColumn() from a converter that does.';
const RESPELL = 'Run rewriteColumn(), or filters will miss the old rows.';
const AS_WRITTEN = 'Rows in another text will no longer be read. First run rewriteColumn() with withLegacy(new, old).';
const INTEGERS = ['int', 'safeInt', 'int64'];
const NUMBERS = [...INTEGERS, 'float', 'decimal'];

/** In a column the database compares values. Inside another value they are compared as spelled, or not at all. */
type Place = 'column' | 'spelled' | 'not compared';

/** Each reason why rows that were stored as `before` would be misread or missed now, with the migration for it. */
export function breakingChanges(before: Format, now: Format, place: Place = 'column'): string[] {
  if (sameJson(before, now)) return [];
  if (before.formats) {
    return before.formats.flatMap((format, index) => {
      const changes = breakingChanges(format, now, place);
      return index === 0 || changes.length === 0
        ? changes
        : [`the older format ${format.type} is no longer read. ${REWRITE}`];
    });
  }
  if (now.formats) return underLegacy(before, now.formats, place);
  if (now.inner && before.type !== 'encrypted' && now.alsoReads?.includes('plaintext'))
    return breakingChanges(before, now.inner, place);
  if (!isSameKind(before, now)) return [`${describe(before)} became ${describe(now)}. ${CONVERT}`];
  const inner = placeInside(now, place);
  return [
    ...(place === 'spelled' && isRespelled(before, now)
      ? [`${describe(before)} became ${describe(now)}, which is spelled differently in here. ${RESPELL}`]
      : []),
    ...(before.optional && !now.optional ? [`it is now required. ${AUDIT}`] : []),
    ...narrowedLimits(before, now),
    ...changedSettings(before, now, place),
    ...changedMembers(before, now),
    ...missing(now.combined, before.combined).map((name) => `the new flag ${name} respells a combination. ${RESPELL}`),
    ...changedParts('field', before.fields, now.fields, inner),
    ...changedParts('variant', before.variants, now.variants, inner),
    ...(before.inner && now.inner ? breakingChanges(before.inner, now.inner, inner) : []),
    ...missing(before.keyIds, now.keyIds).map((id) => `the key ${id} was dropped. ${REWRITE}`),
    ...missing(before.alsoReads, now.alsoReads).map((kind) => `${kind} values are no longer read. ${REWRITE}`),
  ];
}

/** The first format that reads a value decides, so an earlier one must not claim a member's stored form. */
function underLegacy(before: Format, formats: readonly Format[], place: Place): string[] {
  const changes = formats.map((format) => breakingChanges(before, format, place));
  const reader = changes.findIndex(({ length }) => length === 0);
  if (reader < 0) return changes[0] ?? [];
  return formats.slice(0, reader).flatMap((earlier) => {
    if (earlier.members)
      return changedMembers(before, { ...earlier, members: { ...before.members, ...earlier.members } });
    // A stricter format of the same settings reads only values that mean the same to it.
    if (earlier.type === before.type)
      return earlier.type === 'encrypted' ? [] : changedSettings(lenient(before), lenient(earlier), 'not compared');
    // Any text is a text or a list, and any number is a date or an amount.
    const readsAlike =
      ['text', 'sqlType', 'delimited'].includes(earlier.type) ||
      (NUMBERS.includes(earlier.storage) && NUMBERS.includes(before.storage));
    return readsAlike && before.type !== 'encrypted'
      ? [`${describe(earlier)} would read the values of ${describe(before)} first. ${CONVERT}`]
      : [];
  });
}

function lenient(format: Format): Format {
  return { ...format, settings: { ...format.settings, strict: false } };
}

function placeInside({ type, settings }: Format, place: Place): Place {
  return place === 'not compared' || (type === 'encrypted' && !settings?.deterministic) ? 'not compared' : 'spelled';
}

/** JSON holds an int64 as a string, and a decimal with all the digits of its scale. */
function isRespelled(before: Format, now: Format): boolean {
  return (before.storage === 'int64') !== (now.storage === 'int64') || before.scale !== now.scale;
}

function isSameKind(before: Format, now: Format): boolean {
  const isSameOrWider = (old: string, current: string): boolean =>
    old === current || (INTEGERS.includes(old) && INTEGERS.indexOf(old) < INTEGERS.indexOf(current));
  return isSameOrWider(before.type, now.type) && isSameOrWider(before.storage, now.storage);
}

function describe({ type, storage, scale }: Format): string {
  if (type === storage && scale !== undefined) return `${type} of scale ${scale}`;
  return type === storage ? type : `${type} (${storage})`;
}

function narrowedLimits(before: Format, now: Format): string[] {
  // Without a size, a decimal has any digits, and no trailing zeros.
  if (before.storage === 'decimal' && (before.precision === undefined) !== (now.precision === undefined))
    return [`${describe(before)} became ${describe(now)}. ${CONVERT}`];
  const { maxLength = Infinity, precision = 0, scale = 0 } = before;
  const { maxLength: newLength = Infinity, precision: newPrecision = 0, scale: newScale = 0 } = now;
  const sizes = `decimal(${precision}, ${scale}) became decimal(${newPrecision}, ${newScale})`;
  if (newLength < maxLength) return [`maxLength was lowered to ${newLength}. ${AUDIT}`];
  if (newScale < scale) return [`the scale was lowered: ${sizes}. ${CONVERT}`];
  if (newPrecision - newScale < precision - scale) return [`fewer whole digits fit: ${sizes}. ${CONVERT}`];
  const isWidened = newPrecision > DOUBLE_DIGITS && (precision <= DOUBLE_DIGITS || newScale !== scale);
  return isWidened ? [`${sizes}, which SQLite spells differently. ${CONVERT}`] : [];
}

function changedSettings({ settings = {} }: Format, now: Format, place: Place): string[] {
  return Object.keys({ ...settings, ...now.settings }).flatMap((name) => {
    const [value, current] = [settings[name], now.settings?.[name]];
    // Every style of a date reads the others, unless it is strict. Only in a column does a filter find them.
    const isHarmless =
      name === 'style'
        ? !now.settings?.strict && place !== 'spelled'
        : (name === 'deterministic' || name === 'strict') && value;
    if (current === value || isHarmless) return [];
    const migration =
      name === 'strict' || (name === 'style' && now.settings?.strict)
        ? AS_WRITTEN
        : /^(?:deterministic|style|upperCase|hyphens)$/.test(name)
          ? RESPELL
          : CONVERT;
    const [from, to] = [value, current].map((setting) => JSON.stringify(setting) ?? 'its default');
    return [`the option ${name} changed from ${from} to ${to}. ${migration}`];
  });
}

function changedMembers({ members = {}, storage }: Format, now: Format): string[] {
  const names = Object.values(now.members ?? {});
  return Object.entries(members).flatMap(([stored, name]) => {
    const current = getOwn(now.members ?? {}, stored) as string | undefined;
    const shown = storage === 'text' ? JSON.stringify(stored) : stored;
    if (current === undefined) {
      const alias = storage === 'text' ? ' Or keep it as an alias.' : '';
      return [`${shown}, stored for ${name}, was renamed or removed. ${CONVERT}${alias}`];
    }
    // A stored text keeps its meaning when its member is renamed. A number says nothing of its own.
    const isRenamedInCode = storage === 'text' && !names.includes(name);
    return current === name || isRenamedInCode ? [] : [`${shown} meant ${name} and now means ${current}. ${RENUMBER}`];
  });
}

function changedParts(
  kind: 'field' | 'variant',
  before: Format['fields'] = {},
  now: Format['fields'] = {},
  place: Place,
): string[] {
  const changes = Object.entries(before).flatMap(([key, format]) => {
    const current = getOwn(now, key) as Format | undefined;
    if (!current) return [`the ${kind} ${key} was renamed or removed. ${CONVERT}`];
    return breakingChanges(format, current, place).map((change) => `in ${key}, ${change}`);
  });
  const added = Object.entries(now).filter(
    ([key, { optional }]) => kind === 'field' && !optional && !getOwn(before, key),
  );
  return [
    ...changes,
    ...added.map(([key]) => `the new field ${key} is required. Make it optional(), or run convertColumn().`),
  ];
}

function missing(before: readonly string[] = [], now: readonly string[] = []): string[] {
  return before.filter((item) => !now.includes(item));
}
