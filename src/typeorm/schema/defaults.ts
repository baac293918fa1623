import type { Driver, TableColumn } from 'typeorm';
import { ConversionError, partsOf } from '../../core/conversion-error.js';
import { derive } from '../../core/derive.js';
import { unlessRefused } from '../../core/refusals.js';
import { canWrite, isParsedByDriver, type ColumnCodec } from '../../dialects/column-codec.js';
import { parseJsonColumn } from '../../dialects/postgres/json.js';
import { codecOf, conversionOf, type Column, type Conversion } from '../conversion.js';
import { entityOf, type Query } from '../query.js';

// TypeORM removes this from a Postgres default before comparing it, also from inside its quotes.
const CAST = /::[\w\s.[\]\-"]+/g;

/** Turns a default that is a model value into SQL. */
export function applyModelDefault(column: Column, codec: ColumnCodec, mayBePlain = false): Conversion['modelDefault'] {
  const given: unknown = column.default;
  if (given == null || typeof given === 'function') return undefined;
  // Plain TypeORM leaves such text for the database to work out.
  if (
    mayBePlain &&
    codec.handler.now &&
    typeof given === 'string' &&
    /^(?:now(?:\(\))?|current_timestamp)$/i.test(given)
  )
    return undefined;
  try {
    const model = mayBePlain ? plainDefault(codec, given) : given;
    const literal = codec.dialect.unambiguous(codec.literal(model));
    column.default = () => literal;
    return { model, literal };
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    throw new ConversionError(error.code, `In the default: ${partsOf(error).problem}`, partsOf(error));
  }
}

/** A plain column's default is its stored value, such as `'0'` for a number or `'{}'` for a document. */
function plainDefault(codec: ColumnCodec, given: unknown): unknown {
  const isDocumentText = codec.converter.storage.kind === 'json' && typeof given === 'string' && /^\s*[[{]/.test(given);
  if (canWrite(codec, given) && !isDocumentText) return given;
  // SQLite keeps an array as JSON.
  const texts = given === '{}' ? [given, '[]'] : [given];
  return texts.map((text) => readDefault(codec, text)).find((model) => model !== undefined) ?? given;
}

/**
 * A driver for an INSERT that cannot say DEFAULT. TypeORM would paste each default into the SQL, in which it then replaces
 * whatever looks like a property or a parameter. This one binds it.
 */
export function bindingDefaults(
  driver: Driver,
  { mainAlias }: Query,
  bind: (value: unknown) => string,
): Driver | undefined {
  const isPasted = (column: Column): boolean =>
    !!conversionOf(column)?.modelDefault && !codecOf(column)?.dialect.hasDefaultKeyword;
  if (!entityOf(mainAlias)?.columns.some(isPasted)) return undefined;
  return derive(driver, {
    normalizeDefault: (column) =>
      isPasted(column)
        ? bind(codecOf(column)?.write(conversionOf(column)?.modelDefault?.model))
        : driver.normalizeDefault(column),
  });
}

/** The existing columns, with our spelling of each default that is the same value. */
export function withSameDefaults(existing: readonly TableColumn[], columns: readonly Column[]): TableColumn[] {
  return existing.map((tableColumn) => {
    const conversion = conversionOf(columns.find(({ databaseName }) => databaseName === tableColumn.name));
    if (!conversion?.modelDefault) return tableColumn;
    const { codec, modelDefault } = conversion;
    const isSame = isSameDefault(codec, codec.literal(modelDefault.model), tableColumn.default);
    return isSame ? Object.assign(tableColumn.clone(), { default: modelDefault.literal }) : tableColumn;
  });
}

/** The catalogue may drop the quotes or print a time in the session's zone, and a plain column may have had `0` for `0.00`. */
function isSameDefault(codec: ColumnCodec, literal: string, existing: unknown): boolean {
  if (typeof existing !== 'string') return false;
  // A table that was just made has our own spelling. Without standard_conforming_strings, the catalogue doubles backslashes.
  const escaped = codec.dialect.unambiguous(literal);
  const spellings = [literal, escaped, escaped.replace(/^e/, '')];
  // Of the cast in `'1 day'::interval(3)`, TypeORM leaves the size.
  const bare = existing.replace(/'\([\w,]+\)$/, "'");
  if (spellings.some((text) => bare === text || bare === text.replace(CAST, ''))) return true;
  // Filters would miss the rows that got another text.
  if (codec.converter.storage.kind === 'text') return false;
  const model = readDefault(codec, existing.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'"));
  return model !== undefined && unlessRefused(() => codec.literal(model) === literal, false);
}

function readDefault(codec: ColumnCodec, stored: unknown): unknown {
  const isParsed = typeof stored === 'string' && !codec.item && isParsedByDriver(codec);
  return unlessRefused(() => codec.readStrictly(isParsed ? parseJsonColumn(stored) : stored), undefined);
}
