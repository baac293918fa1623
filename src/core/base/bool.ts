import type { EnumConverter } from '../converter.js';
import { scalar } from '../define.js';
import { checkNoOptions } from '../options.js';
import { refusal, wrongType } from '../refusals.js';

const TRUE_FORMS: readonly unknown[] = [true, 1, 1n, '1', 't', 'true'];
const FALSE_FORMS: readonly unknown[] = [false, 0, 0n, '0', 'f', 'false'];

/**
 * A boolean: `boolean` on Postgres, 0 or 1 on SQLite.
 *
 * @example
 * const isActive = c.bool();
 */
export function bool(...extra: []): EnumConverter<boolean, boolean> {
  checkNoOptions('bool', extra);
  return scalar<boolean, boolean>({
    storage: { kind: 'bool' },
    queryable: 'order',
    values: [false, true],
    encode: checkBoolean,
    decode: readBoolean,
  });
}

export function checkBoolean(value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(value, 'true or false');
  return value;
}

export function readBoolean(stored: unknown): boolean {
  const form = typeof stored === 'string' ? stored.trim().toLowerCase() : stored;
  if (TRUE_FORMS.includes(form)) return true;
  if (FALSE_FORMS.includes(form)) return false;
  if (stored == null) throw wrongType(stored, 'a boolean');
  throw refusal('UNKNOWN_MEMBER', stored, 'true, false, 1 or 0', 'Repair the row, or use boolAsString().');
}
