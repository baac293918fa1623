import { checkBoolean, readBoolean } from '../base/bool.js';
import type { EnumConverter } from '../converter.js';
import { scalar } from '../define.js';
import { looseLookup } from '../enums/loose-lookup.js';
import { checkText } from '../formats/unicode.js';
import { checkedOptions, checkNoOptions } from '../options.js';
import { preview } from '../preview.js';
import { invalidDefinition, refusal } from '../refusals.js';

/**
 * A boolean as 0 or 1 in an integer column.
 *
 * @example
 * c.boolAsInt().encode(true); // 1
 */
export function boolAsInt(...extra: []): EnumConverter<boolean, number> {
  checkNoOptions('boolAsInt', extra);
  return scalar<boolean, number>({
    storage: { kind: 'int' },
    queryable: 'order',
    shape: { layout: { name: 'boolAsInt' } },
    values: [false, true],
    encode: (model) => Number(checkBoolean(model)),
    decode: readBoolean,
  });
}

/**
 * A boolean as one of two texts, which are also read in another letter case or with padding.
 *
 * @example
 * c.boolAsString({ true: 'Y', false: 'N' }).decode('y'); // true
 */
export function boolAsString(texts: { readonly true: string; readonly false: string }): EnumConverter<boolean, string> {
  const { true: yes, false: no } = checkedOptions('boolAsString', texts, { true: 'string', false: 'string' });
  if (typeof yes !== 'string' || typeof no !== 'string' || checkText(yes).trim() === checkText(no).trim()) {
    throw invalidDefinition("boolAsString() needs two different texts, such as { true: 'Y', false: 'N' }.");
  }
  const lookUp = looseLookup([
    [yes, true],
    [no, false],
  ]);
  return scalar<boolean, string>({
    storage: { kind: 'text' },
    queryable: 'equality',
    shape: { layout: { name: 'boolAsString', settings: { true: yes, false: no } } },
    values: [false, true],
    encode: (model) => (checkBoolean(model) ? yes : no),
    decode(stored) {
      if (stored === yes || stored === no) return stored === yes;
      const model = lookUp(
        checkText(typeof stored === 'number' || typeof stored === 'bigint' ? String(stored) : stored),
      );
      if (model !== undefined) return model;
      throw refusal('UNKNOWN_MEMBER', stored, `${preview(yes)} or ${preview(no)}`, 'Repair the row.');
    },
    search: { guesses: (raw) => raw !== yes && raw !== no },
  });
}
