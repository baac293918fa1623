import { ConversionError, problemWithPath, type ConversionErrorCode } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { isUnreadable, unlessRefused } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import type { SpreadPart } from '../dialects/spread.js';
import { batchSizeOf, type Pacing } from './options.js';
import { startProgress } from './progress.js';
import { storedForm, updatedValue, type StoredForm } from './stored-form.js';
import { withoutSecrets, type RealColumn, type Row, type RowKey, type Table } from './table.js';

/** A column, and how its values are read. */
export interface Subject {
  readonly column: RealColumn;
  readonly form: StoredForm;
  readonly part?: SpreadPart | undefined;
}

export interface Tally {
  unreadable: number;
  outdated: number;
  readonly samples: { readonly key: RowKey; readonly code: ConversionErrorCode; readonly cause: string }[];
}

const MAX_SAMPLES = 10;

/** A column whose type does not suit the converter yet can still be read, as text. */
export function readingForm(converter: AnyConverter, column: RealColumn): StoredForm {
  try {
    return storedForm(converter, column);
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    return storedForm(converter, { ...column, type: { name: 'text' } });
  }
}

/** Reads a table once, and counts for each subject the rows that are unreadable or outdated. */
export async function tallyRows(
  table: Table,
  subjects: readonly Subject[],
  pacing: Pacing,
): Promise<{ rows: number; tallies: Tally[] }> {
  const columns = subjects.map(({ column }) => column);
  const secrets = subjects.flatMap(({ column, form }) => (traitsOf(form.codec.converter).secrecy ? column.name : []));
  const tallies = subjects.map((): Tally => ({ unreadable: 0, outdated: 0, samples: [] }));
  const wholes = wholesAmong(subjects);
  const toSample: [Tally, Row, ConversionError][] = [];

  const fail = (index: number, row: Row, error: unknown): void => {
    if (!isUnreadable(error)) throw error;
    const tally = tallies[index] as Tally;
    if (++tally.unreadable <= MAX_SAMPLES) toSample.push([tally, row, error]);
  };
  const modelOf = ({ form }: Subject, index: number, row: Row): unknown => {
    const raw = row.values[index];
    if (raw === null) return null;
    try {
      const reading = form.read(raw);
      // A value that reads but cannot be written back is not as the converter writes it either.
      if (unlessRefused(() => updatedValue(form, raw, reading) !== undefined, true))
        (tallies[index] as Tally).outdated++;
      return reading.model;
    } catch (error) {
      return fail(index, row, error);
    }
  };

  const report = await startProgress(pacing, () => table.count());
  let done = 0;
  for await (const rows of table.scan(columns, batchSizeOf(pacing), secrets)) {
    for (const row of rows) {
      const models = subjects.map((subject, index) => modelOf(subject, index, row));
      for (const { first, join } of wholes) {
        try {
          join(models);
        } catch (error) {
          fail(first, row, error);
        }
      }
    }
    for (const [{ samples }, row, error] of toSample.splice(0)) {
      samples.push({
        key: withoutSecrets(await table.keyOf(row), secrets),
        code: error.code,
        cause: problemWithPath(error),
      });
    }
    await report((done += rows.length));
  }
  return { rows: done, tallies };
}

/** A value over several columns can be unreadable though each of them reads. That counts against its first column. */
function wholesAmong(subjects: readonly Subject[]): { first: number; join(this: void, models: unknown[]): unknown }[] {
  const owners = new Set(subjects.flatMap(({ part }) => part?.owner ?? []));
  return [...owners].flatMap((owner) => {
    const parts = subjects.flatMap(({ part }, index) => (part?.owner === owner ? [{ ...part, index }] : []));
    const [first] = parts;
    if (!first || parts.length < first.spread.fields.length) return [];
    const join = (models: unknown[]): unknown =>
      parts.some(({ index }) => models[index] === undefined) ||
      first.spread.join(Object.fromEntries(parts.map(({ key, index }) => [key, models[index]])));
    return [{ first: first.index, join }];
  });
}
