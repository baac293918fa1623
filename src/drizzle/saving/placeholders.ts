import { getTableColumns, sql, type Column, type SQL, type Table } from 'drizzle-orm';
import { unlessRefused } from '../../core/refusals.js';
import { canWrite, CODEC, columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { readAsStored } from '../../dialects/given-values.js';
import { columnCodecOf, isSql, kindOf, textOf } from '../chunks.js';
import { checkUnambiguous, soleChunkOf } from '../filters/operands.js';
import { withChunks } from '../sql-tree.js';

type Row = Record<string, unknown>;

export function hasTemplate(row: Row): boolean {
  return Object.values(row).some(isSql);
}

/** On 0.45, sql`${placeholder}` is the usual way to give an update a placeholder. */
export function withBoundPlaceholders(table: Table, set: Row): Row {
  return mapTemplates(table, set, (template, column) => {
    const placeholder = soleChunkOf(template);
    return kindOf(placeholder) === 'Placeholder' ? sql`${sql.param(placeholder, column)}` : template;
  });
}

/** In an insert, such a placeholder also takes a stored value, and refuses what could be both. One in a longer template is checked when it is filled. */
export function withInsertPlaceholders(table: Table, row: Row): Row {
  return mapTemplates(table, row, (template, _, codec) => {
    const placeholder = soleChunkOf(template);
    if (kindOf(placeholder) !== 'Placeholder') return guarded(template, codec);
    const write: ColumnCodec['write'] = (value) => {
      if (!canWrite(codec, value)) return codec.write(readAsStored(codec, value)?.model ?? codec.readStrictly(value));
      checkUnambiguous(value, codec, 'UNSUPPORTED');
      return codec.write(value);
    };
    const encoder = { [CODEC]: { ...codec, write }, mapToDriverValue: write };
    return sql`${sql.param(placeholder, encoder)}`;
  });
}

function mapTemplates(table: Table, row: Row, map: (template: SQL, column: Column, codec: ColumnCodec) => SQL): Row {
  if (!hasTemplate(row)) return row;
  const columns: Partial<Record<string, Column>> = getTableColumns(table);
  const entries = Object.entries(row).map(([key, value]) => {
    const codec = columnCodecOf(columns[key]);
    return [key, codec && isSql(value) ? map(value, columns[key] as Column, codec) : value];
  });
  return Object.fromEntries(entries) as Row;
}

/** A placeholder in a subquery, or one that is compared or scaled, is not what is stored. */
function guarded(template: SQL, codec: ColumnCodec): SQL {
  const { queryChunks } = template;
  if (queryChunks.some((chunk) => /\bselect\b/i.test(textOf(chunk) ?? ''))) return template;
  const chunks = queryChunks.map((chunk, at) => {
    if (isSql(chunk)) return guarded(chunk, codec);
    const [before = '', after = ''] = [textOf(queryChunks[at - 1]), textOf(queryChunks[at + 1])];
    const isOperand = /[=<>*/]\s*$/.test(before) || /^\s*[=<>!*/]/.test(after);
    if (kindOf(chunk) !== 'Placeholder' || isOperand) return chunk;
    return sql.param(chunk, { mapToDriverValue: (value) => checkNoModel(value, codec) });
  });
  return withChunks(template, chunks);
}

/** It is bound as it is, which is wrong for a model that is stored as something else. */
function checkNoModel(value: unknown, codec: ColumnCodec): unknown {
  if (value == null || !canWrite(codec, value)) return value;
  const stored = readAsStored(codec, value);
  // SQL that is given a document's text goes on to parse it.
  const isDocumentText = typeof value === 'string' && codec.converter.storage.kind === 'json';
  if (stored && (isDocumentText || unlessRefused(() => codec.equals(stored.model, value), false))) return value;
  throw columnError(
    codec,
    'UNSUPPORTED',
    'Found a model for a placeholder inside a sql template, where it would be stored unconverted. Write ' +
      'sql.param(placeholder, column) for a model, or sql.param(placeholder) for a stored value.',
  );
}
