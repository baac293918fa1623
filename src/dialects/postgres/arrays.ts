import { isBytes } from '../../core/built-in-objects.js';
import { leastQueryable } from '../../core/converter.js';
import { discreet } from '../../core/discretion.js';
import { checkArray } from '../../core/documents/container.js';
import { sameItems } from '../../core/documents/json-value.js';
import { mapItems } from '../../core/documents/path.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { locating, type ColumnCodec } from '../column-codec.js';
import { quoteText } from '../quoting.js';
import { COLUMN_AS_TEXT } from '../sql-fragment.js';
import { spellBytes } from './bytes.js';
import { parseJsonColumn } from './json.js';
import { parsedAs } from './text.js';

// A few types separate their items with another mark, as their own text has commas.
const DELIMITERS = new Map(Object.entries({ box: ';', geometry: ':', geography: ':' }));

const NEEDS_QUOTES = /^$|^null$|[\s{},"\\]/i;

/** A one-dimensional Postgres array of `item`, sent as one array literal. An item may be null. */
export function arrayCodec(item: ColumnCodec): ColumnCodec {
  const located = locating(item.location, 'write');
  const { spellings } = traitsOf(item.converter).search;
  const { readsNull } = traitsOf(item.converter).nulls;
  const { secrecy } = traitsOf(item.converter);
  const delimiter = DELIMITERS.get(item.handler.columnType.name) ?? ',';
  const checkList = discreet(secrecy, (value: unknown) => checkArray(value));
  const parseItems = discreet(secrecy, (text: string) => parseArray(text, delimiter));
  const holdsJson = !item.converter.storage.sqlType && /^jsonb?$/.test(item.handler.columnType.name);
  const spell = (models: unknown): string =>
    `{${mapItems(checkList(models), (model) => spellItem(item.write(model), delimiter)).join(delimiter)}}`;
  const parse = (text: string): unknown[] =>
    parseItems(text).map((raw) => (holdsJson && raw !== null ? parseJsonColumn(raw) : raw));
  const reading = (read: ColumnCodec['read']): ColumnCodec['read'] =>
    locating(
      item.location,
      'read',
    )((raw) => (raw == null ? null : mapItems(typeof raw === 'string' ? parse(raw) : checkList(raw), read)));

  return {
    ...item,
    item,
    handler: {
      ...item.handler,
      operand: holdsJson ? (text) => parsedAs(`${item.handler.columnType.name}[]`, text) : undefined,
      asText: undefined,
      comparable: undefined,
      insideJson: COLUMN_AS_TEXT,
      unparsed: COLUMN_AS_TEXT,
    },
    queryable: spellings || readsNull || item.handler.comparable ? 'none' : leastQueryable(item.queryable, 'equality'),
    write: located((models) => (models == null ? null : spell(models))),
    read: reading(item.read),
    readStrictly: reading(item.readStrictly),
    equals: located((a, b) => (a == null || b == null ? a == b : sameItems(checkList(a), checkList(b), item.equals))),
    snapshot: located((models) => (models == null ? models : mapItems(checkList(models), item.snapshot))),
    literal: located((models) => {
      if (models == null) return 'NULL';
      mapItems(checkList(models), item.literal); // refuses what cannot be a default
      return quoteText(spell(models));
    }),
    spellings: locating(item.location, 'filter')((models) => [spell(models)]),
  };
}

/** Quotes only where Postgres does, so that a default reads back as it was written. */
function spellItem(value: ReturnType<ColumnCodec['write']>, delimiter: string): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? 't' : 'f';
  const text = isBytes(value) ? spellBytes(value) : String(value);
  return NEEDS_QUOTES.test(text) || text.includes(delimiter) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
}

export function parseArray(text: string, delimiter = ','): (string | null)[] {
  const refuse = (): Error =>
    refusal('INVALID_FORMAT', text, 'a one-dimensional array that starts at 1', 'Store nested lists with array().');
  if (!text.startsWith('{') || !text.endsWith('}')) throw refuse();
  const items: (string | null)[] = [];
  let [item, isQuoted, inQuotes] = ['', false, false];
  for (const [token] of text.slice(1).matchAll(/\\.|[",;:{}]|[^\\",;:{}]+/gs)) {
    if (token === '"') [inQuotes, isQuoted] = [!inQuotes, true];
    else if (inQuotes || (token !== delimiter && token !== '{' && token !== '}'))
      item += token.startsWith('\\') ? token.slice(1) : token;
    else if (token === '{') throw refuse();
    else {
      if (isQuoted || item !== '') items.push(!isQuoted && item === 'NULL' ? null : item);
      [item, isQuoted] = ['', false];
    }
  }
  if (inQuotes) throw refuse();
  return items;
}
