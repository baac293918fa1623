import type { Driver, Table, TableColumn } from 'typeorm';
import { doBlock } from '../../../dialects/postgres/retyping.js';
import { quoteIdentifier, quoteText } from '../../../dialects/quoting.js';
import { familyOf, namesByNumber, plainTypeOf, tablePathOf, type TypeChange } from './type-change.js';

/** SQL for one step and for undoing it. A migration runs the `down` of its steps in reverse. */
export interface Step {
  readonly up?: string | undefined;
  readonly down?: string | undefined;
}

export const KEEPS_REFERENCES = 'PRAGMA legacy_alter_table = ON';

/**
 * Changes types in place, where TypeORM would drop each column and add it again. Columns may share an enum type, so all
 * leave the old one before any takes the new one. TypeORM sets the new default afterwards.
 */
export function alterSteps(
  changes: readonly TypeChange[],
  driver: Driver,
  enumTypeOf: (table: Table, column: TableColumn) => string,
): Step[] {
  const phases = changes.map((change): Step[][] => {
    const { table, before, after } = change;
    const [path, column] = [tablePathOf(table, driver), quoteIdentifier(before.name)];
    const alter = `ALTER TABLE ${path} ALTER COLUMN ${column}`;
    const typeOf = (each: TableColumn): string =>
      each.enum ? enumTypeOf(table, each) + (each.isArray ? '[]' : '') : plainTypeOf(each, driver);
    // Left out, the collation would fall back to the default, and a unique index would compare in another way.
    const collate = ({ collation }: TableColumn): string => (collation ? ` COLLATE ${quoteIdentifier(collation)}` : '');
    const retype = (type: string, value = column, collation = ''): string =>
      `${alter} TYPE ${type}${collation} USING ${value}::text::${type}`;
    const creating = (each: TableColumn): Step => {
      const [name, labels] = [enumTypeOf(table, each), each.enum?.map(quoteText).join(', ')];
      // Another column may have the type too.
      const up = doBlock(`CREATE TYPE ${name} AS ENUM (${labels}); EXCEPTION WHEN duplicate_object THEN NULL`);
      return {
        up,
        down: doBlock(`DROP TYPE IF EXISTS ${name}; EXCEPTION WHEN dependent_objects_still_exist THEN NULL`),
      };
    };
    const resize = (each: TableColumn): string =>
      doBlock(
        `EXECUTE 'ALTER SEQUENCE ' || pg_get_serial_sequence(${quoteText(path)}, ${quoteText(each.name)}) || ' AS ${each.type}'`,
      );
    const isSerial = before.generationStrategy === 'increment' && familyOf(after) === 'integer';
    return [
      [
        before.default == null ? {} : { up: `${alter} DROP DEFAULT`, down: `${alter} SET DEFAULT ${before.default}` },
        {
          up: retype(plainTypeOf(after, driver), newValue(change, 'up'), collate(after)),
          down: retype(typeOf(before), newValue(change, 'down'), collate(before)),
        },
        isSerial ? { up: resize(after), down: resize(before) } : {},
      ],
      before.enum ? [{ up: creating(before).down, down: creating(before).up }] : [],
      after.enum ? [creating(after)] : [],
      after.enum ? [{ up: retype(typeOf(after)), down: retype(plainTypeOf(after, driver)) }] : [],
    ];
  });
  return [0, 1, 2, 3].flatMap((phase) => phases.flatMap((steps) => steps[phase] ?? []));
}

/** Where TypeORM rebuilds the table and copies the values, this follows. */
export function updateStep(change: TypeChange, driver: Driver): Step {
  if (change.values !== 'named') return {};
  const update = `UPDATE ${tablePathOf(change.table, driver)} SET ${quoteIdentifier(change.after.name)} =`;
  return { up: `${update} ${newValue(change, 'up')}`, down: `${update} ${newValue(change, 'down')}` };
}

/**
 * A rebuild drops the old table, which fires ON DELETE CASCADE unless foreign keys are off. TypeORM turns them off, but
 * that has no effect inside a transaction.
 */
export function cascadeGuard({ table, codec }: TypeChange): string {
  const isReferenced = `EXISTS (SELECT 1 FROM sqlite_master m, pragma_foreign_key_list(m.name) f WHERE f."table" = ${quoteText(table.name)})`;
  const message = `Rebuilding ${table.name} while foreign keys are on could delete the rows that point at it. Run PRAGMA foreign_keys = OFF before the transaction begins.`;
  return codec.dialect.retyping.failIfAny('pragma_foreign_keys', `foreign_keys AND ${isReferenced}`, message);
}

function newValue({ codec, before, values }: TypeChange, direction: 'up' | 'down'): string {
  const column = quoteIdentifier(before.name);
  const text = `CAST(${column} AS TEXT)`;
  if (values === 'stay') return column;
  // The guard has found no value. This fails for one that was written since.
  if (values === 'unknown') return `CAST('Not converted: ' || substr(${text}, 1, 0) AS INTEGER)`;
  const names = [...namesByNumber(codec)];
  if (before.isArray) {
    const pairs = direction === 'up' ? names : names.map(([number, name]) => [name, number] as const);
    return pairs.reduce(
      (array, [from, to]) => `array_replace(${array}, ${quoteText(from)}, ${quoteText(to)})`,
      `${column}::text[]`,
    );
  }
  const [subject, arms] =
    direction === 'up'
      ? [`CAST(${text} AS NUMERIC)`, names.map(([number, name]) => `WHEN ${number} THEN ${quoteText(name)}`)]
      : [text, names.map(([number, name]) => `WHEN ${quoteText(name)} THEN ${quoteText(number)}`)];
  const mapped = `CASE ${subject} ${arms.join(' ')} ELSE ${text} END`;
  // A text column may hold some names already, which are no numerals.
  const isNamed = `${text} IN (${names.map(([, name]) => quoteText(name)).join(', ')})`;
  return direction === 'up' ? `(CASE WHEN ${isNamed} THEN ${text} ELSE ${mapped} END)` : `(${mapped})`;
}

/** Whether a migration has the steps above for a rebuild, which need foreign keys to be off. */
export function undoesRebuild(migration: object): boolean {
  return String((migration as { down?: unknown }).down).includes(KEEPS_REFERENCES);
}
