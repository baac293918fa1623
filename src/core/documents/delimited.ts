import type { Converter } from '../converter.js';
import { define } from '../define.js';
import { discreetAtTop } from '../discretion.js';
import { checkText } from '../formats/unicode.js';
import { checkedOptions } from '../options.js';
import { preview } from '../preview.js';
import { invalidDefinition, refusal, valueFree } from '../refusals.js';
import { traitsOf, unwrapping } from '../traits.js';
import { listComparer } from './array.js';
import { checkArray, secretsIn, wholeValueQueryable } from './container.js';
import { asDocument, identityWriter, jsonWriter } from './json-spelling.js';
import { mapItems } from './path.js';

/**
 * A list of scalars as one text. Reading drops spaces around items and empty entries, so an item that is empty, has
 * outer spaces or holds the separator is refused on write. With `trim: false` they are kept, as `simple-array` does.
 *
 * @example
 * const tags = c.delimited(c.text(), { separator: ';' });
 * tags.decode('a; b;'); // ['a', 'b']
 */
export function delimited<Item>(
  inner: Converter<Item>,
  options: { readonly separator: string; readonly trim?: boolean },
): Converter<Item[], string> {
  const { reader, nulls } = traitsOf(inner);
  const { separator, trim } = checkedOptions('delimited', options, { separator: 'string', trim: 'boolean' });
  const trims = trim !== false;
  if (typeof separator !== 'string' || separator === '') {
    throw refusal('INVALID_DEFINITION', separator, 'a separator', "Pass one, such as { separator: ';' }.");
  }
  if (inner.storage.kind === 'json' || nulls.allowsNull || nulls.allowsUndefined) {
    throw invalidDefinition('delimited() holds only scalars that are always present. Use array() for other items.');
  }
  // With ', ' as the separator, 'a,b' is still two items.
  const mark = (trims && checkText(separator).trim()) || checkText(separator);
  const write = jsonWriter(inner) as (item: Item) => string | number | boolean;
  // Under '::', the item 'a:' would run into the separator.
  const markStart = mark.slice(0, -1);
  const spell = (item: Item): string => {
    const text = String(write(item));
    const isReadBack = (!trims || (text !== '' && text === text.trim())) && !(text + markStart).includes(mark);
    if (isReadBack) return text;
    const expected = `an item that ${trims ? 'is not empty, has no outer spaces and ' : ''}does not hold ${preview(mark)}`;
    throw refusal('INVALID_CHARACTER', text, expected, 'Change the item or the separator, or use array().');
  };
  const encode = (items: readonly Item[]): string => {
    const text = mapItems(checkArray(items), spell).join(separator);
    if (text !== '' || items.length === 0) return text;
    throw valueFree('PRECISION_LOSS', 'Found one empty item alone, which would be read back as no item. Use array().');
  };
  const split = (text: string): string[] => (trims || text === '' ? partsOf(text, mark) : text.split(mark));
  const storage = { kind: 'text' } as const;

  const secrecy = secretsIn<Item[]>([inner], () => (items) => items.map((item) => identityWriter(inner)(item) ?? null));
  const { equals, snapshot } = listComparer(inner);

  return define<Item[], string>({
    storage,
    queryable: wholeValueQueryable([inner]),
    shape: {
      layout: { name: 'delimited', settings: { separator: mark, ...(!trims && { trim: false }) } },
      items: inner,
    },
    secrecy,
    encode: discreetAtTop(secrecy, encode),
    reader(source) {
      const read = reader(asDocument(source));
      return unwrapping(storage, (stored) => mapItems(split(checkText(stored)), read))(source);
    },
    equals: discreetAtTop(secrecy, equals),
    snapshot: discreetAtTop(secrecy, snapshot),
  });
}

/** Without outer spaces and empty entries. */
function partsOf(text: string, mark: string): string[] {
  const parts: string[] = [];
  for (let start = 0, end; start < text.length; start = end + mark.length) {
    end = text.indexOf(mark, start);
    if (end < 0) end = text.length;
    const part = text.slice(start, end).trim();
    if (part !== '') parts.push(part);
  }
  return parts;
}
