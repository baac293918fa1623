import type { Converter, Queryable } from '../converter.js';
import { scalar } from '../define.js';
import { parseTypeName } from '../formats/type-name.js';
import { checkText } from '../formats/unicode.js';
import { checkChoiceOption, checkedOptions } from '../options.js';

/**
 * A column of one of Postgres's own types, as the text that Postgres prints for it. Postgres parses and compares that
 * text, and may return it in another spelling. On SQLite the column is plain text. Build a model on it with `converter`.
 *
 * @example
 * const address = c.sqlType('inet', { queryable: 'order' });
 */
export function sqlType(name: string, options?: { readonly queryable?: Queryable }): Converter<string, string> {
  const { queryable = 'equality' } = checkedOptions('sqlType', options, { queryable: 'string' });
  checkChoiceOption('queryable', queryable, ['order', 'equality', 'none']);
  parseTypeName(name);
  return scalar<string, string>({
    storage: { kind: 'text', sqlType: name },
    queryable,
    shape: { layout: { name: 'sqlType', settings: { type: name } } },
    encode: checkText,
    decode: checkText,
  });
}
