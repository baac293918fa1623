import { isBytes } from '../core/built-in-objects.js';
import type { AnyConverter } from '../core/converter.js';
import { sameItems, sameJson } from '../core/documents/json-value.js';
import { parseJsonText } from '../core/formats/json-text.js';
import { unlessRefused } from '../core/refusals.js';
import { traitsOf, type ReadEvent } from '../core/traits.js';
import { codecWith, columnCodec, type ColumnCodec } from '../dialects/column-codec.js';
import { dateViewOf } from '../dialects/filters/dates.js';
import { arrayCodec, parseArray } from '../dialects/postgres/arrays.js';
import { spellBytes } from '../dialects/postgres/bytes.js';
import { parseJsonColumn } from '../dialects/postgres/json.js';
import { isSameStored } from '../dialects/same-stored.js';
import type { ColumnShape } from './table.js';

export interface Reading {
  readonly model: unknown;
  /** What the model does not show about its stored value. */
  readonly events: readonly ReadEvent[];
}

/** A converter's values in a column of one type, as the helpers fetch and send them. No fallback applies. */
export interface StoredForm {
  readonly codec: ColumnCodec;
  read(this: void, raw: unknown): Reading;
  write(this: void, model: unknown): unknown;
  /** Whether writing `written` over `raw` would store the same. */
  isSame(this: void, raw: unknown, written: unknown): boolean;
  /** Whether `raw` serves as well as what would be written for its model, though it may differ. */
  isAsGood(this: void, raw: unknown, model: unknown): boolean;
}

const NO_EVENTS: readonly ReadEvent[] = [];

// What a driver makes of these types' text, before the application's converter sees it.
const PARSERS = new Map([
  ['json', parseJsonColumn],
  ['jsonb', parseJsonColumn],
  ['double precision', Number],
]);

export function storedForm(converter: AnyConverter, column: ColumnShape): StoredForm {
  const { dialect, location, type, isArray } = column;
  let events = NO_EVENTS;
  const notice = (event: ReadEvent): void => void (events = [...events, event]);
  const { handler } = columnCodec(converter, dialect, location, type);
  const item = codecWith(converter, dialect, location, handler, { isStrict: true, notice });
  const codec = isArray ? arrayCodec(item) : item;
  const parse = dialect.hasTextProtocol && !isArray && !converter.storage.sqlType ? PARSERS.get(type.name) : undefined;
  const holdsJson = converter.storage.kind === 'json';

  const isSameItem = (raw: unknown, written: unknown): boolean => {
    if (raw === written || raw === null || written === null) return raw === written;
    if (holdsJson) return isSameJson(raw, written);
    if (!dialect.hasTextProtocol && typeof raw === 'string') return false;
    return converter.storage.kind === 'bytes' && dialect.hasTextProtocol
      ? false
      : isSameStored(item, raw, written as never);
  };

  return {
    codec,
    read(raw) {
      events = NO_EVENTS;
      const model = codec.read(parse ? parse(raw as string) : raw);
      return { model, events };
    },
    write(model) {
      // Only a JSON null reads as null, and it stays one where it can.
      const value = model === null && holdsJson ? 'null' : codec.write(model);
      if (!dialect.hasTextProtocol || value === null) return value;
      return isBytes(value) ? spellBytes(value) : String(value);
    },
    isSame: (raw, written) =>
      raw === written ||
      unlessRefused(
        () =>
          isArray
            ? sameItems(parseArray(String(raw)), parseArray(String(written)), isSameItem)
            : isSameItem(raw, written),
        false,
      ),
    isAsGood: toleranceOf(codec, column),
  };
}

/** Some differences are not ours to remove, and filters look past them. */
function toleranceOf(codec: ColumnCodec, { type, mayBeLinked, isUnique }: ColumnShape): StoredForm['isAsGood'] {
  const { converter, dialect, handler } = codec;
  const keepsText = dialect.keepsText(handler.columnType);
  // The database prints a type of its own in its own way, whatever was sent.
  if (converter.storage.sqlType !== undefined) return () => !keepsText;
  const view = dateViewOf(codec);
  // The kind of a .NET date means something to the program that wrote it.
  if (view?.kinds) return (raw) => dialect.hasTextProtocol || typeof raw === 'bigint';
  if (!view || !keepsText) return () => false;
  // A linked key keeps the shortest text. CURRENT_TIMESTAMP writes it too, which only a unique index would mind.
  const mayStayShort = (text: string): boolean => !!(type.isLinked ?? mayBeLinked) || !(isUnique || text.includes('.'));
  const asKey = dialect.handlerFor(converter.storage, { ...handler.columnType, isLinked: true });
  return (raw, model) =>
    typeof raw === 'string' && model !== null && mayStayShort(raw) && raw === asKey.toDriver(converter.encode(model));
}

/** The value that the converter writes today for a stored one, or `undefined` if that is what it holds. */
export function updatedValue(form: StoredForm, raw: unknown, reading: Reading): unknown {
  const { secrecy } = traitsOf(form.codec.converter);
  const saw = (kind: ReadEvent['kind']): boolean => reading.events.some((event) => event.kind === kind);
  let compared = raw;
  // Finer digits are no fault of spelling. But with an old format or key, the row would not stay readable.
  if (saw('dropped digits') && !saw('older format')) {
    if (form.codec.converter.storage.kind === 'json') compared = withDatesCut(raw, reading) ?? raw;
    // A range misses a text with a space before it.
    if (compared === raw && !secrecy)
      return typeof raw === 'string' && raw !== raw.trimStart() ? raw.trim() : undefined;
  }
  const written = form.write(reading.model);
  if (saw('outdated ciphertext')) return written;
  const isCurrent = secrecy?.isRandom
    ? form.isSame(masked(compared, reading), masked(written, form.read(written)))
    : form.isSame(compared, written) || (!saw('older format') && form.isAsGood(raw, reading.model));
  return isCurrent ? undefined : written;
}

/** A document without its finer digits, so that they hide no other field that is outdated. */
function withDatesCut(raw: unknown, { events }: Reading): string | undefined {
  const dates = events.filter((event) => event.kind === 'dropped digits');
  if (typeof raw !== 'string' || !dates.every(({ found }) => raw.includes(`"${found}"`))) return undefined;
  return dates.reduce((text, { found, kept }) => text.replace(`"${found}"`, `"${kept}"`), raw);
}

/** Two random ciphertexts of one value differ, so each that is up to date gives way to one mark. */
function masked(stored: unknown, { events }: Reading): unknown {
  return events.reduce((text, event) => ('stored' in event ? String(text).replace(event.stored, '~') : text), stored);
}

/** The first character tells most other formats, and a byte-order mark, without a slow failure to parse. */
function isSameJson(raw: unknown, written: unknown): boolean {
  // A SQLite blob column holds the text as bytes.
  const textOf = (value: unknown): string =>
    isBytes(value) ? new TextDecoder('utf-8', { ignoreBOM: true }).decode(value) : String(value);
  const [stored, wanted] = [textOf(raw).replace(/^[ \t\r\n]+/, ''), textOf(written)];
  return stored[0] === wanted[0] && sameJson(parseJsonText(stored), parseJsonText(wanted));
}
