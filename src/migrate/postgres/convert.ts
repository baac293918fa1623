import { checkExpression, renewedCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { Loan } from '../../drivers/connection.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { conversionOf, type Conversion } from '../conversion.js';
import { qualified, type ConvertOptions, type Counts } from '../options.js';
import { storedForm } from '../stored-form.js';
import { refuseIfAny } from '../table.js';
import type { PostgresColumn } from './catalogue.js';
import { dependentsOf } from './dependents.js';
import { newTypeOf } from './new-type.js';
import { newValues } from './new-values.js';
import { checkNotPublished, ownDefaults, TYPE_ATTRIBUTES } from './relatives.js';
import { analyze } from './statistics.js';
import { openColumn, type PostgresTable } from './table.js';
import { atomically } from './transaction.js';

// Under other settings, a value may change on its way to text and back, or a backslash in a literal.
const EXACT_TEXT = { extra_float_digits: 1, DateStyle: 'ISO', bytea_output: 'hex', standard_conforming_strings: 'on' };

/** One `ALTER TABLE … USING` rewrites the table, so the column keeps its place, constraints and indexes. */
export function convertPostgres(session: PostgresSession, options: ConvertOptions, loan: Loan): Promise<Counts> {
  return atomically(session, { ...EXACT_TEXT, lock_timeout: options.lockTimeout }, () =>
    convert(session, options, loan),
  );
}

async function convert(session: PostgresSession, options: ConvertOptions, loan: Loan): Promise<Counts> {
  const [table, name] = [qualified(options), quoteIdentifier(options.column)];
  await openColumn(session, options); // explains a wrong name better than the lock would
  if (!options.dryRun) await session.query(`LOCK TABLE ${table} IN ACCESS EXCLUSIVE MODE`);
  const [opened, column] = await openColumn(session, options);
  const dependents = await dependentsOf(session, options);
  const { type, sqlType, obstacles, before, after, renewed } = newTypeOf(
    column,
    options,
    !!loan.declaresEnum?.(options.table, options.column),
  );
  refuseIfAny(
    [...dependents.obstacles, ...obstacles, ...(column.isGenerated ? ["the column's GENERATED clause"] : [])],
    column.location,
  );

  // No converter writes `real`, but its text is that of a double.
  const oldType = column.type.name === 'real' ? { name: 'double precision' } : column.type;
  const conversion = conversionOf(
    storedForm(options.from, { ...column, type: oldType }),
    storedForm(options.to, { ...column, type }),
  );
  const defaults: string[] = [];
  const presets = await ownDefaults(session, options);
  for (const { relation, preset } of presets) {
    const value = await newDefault(opened, { ...column, preset }, conversion);
    if (value !== null) defaults.push(`ALTER TABLE ONLY ${relation} ALTER ${name} SET DEFAULT ${value}`);
  }
  const { counts, using, cleanUp } = await newValues({ session, table: opened, column, sqlType, conversion, options });
  if (counts.changed > 0) {
    refuseIfAny(dependents.foreignKeys, column.location);
    await checkNotPublished(session, options);
  }
  if (options.dryRun) return counts;

  const checks = dependents.ownChecks
    .slice(0, 1)
    .flatMap((old) => renewedCheck(conversion.to.codec, options, old) ?? []);
  const collation = column.collation && /char|text/.test(type.name) ? ` COLLATE ${column.collation}` : '';
  const actions = [
    ...dependents.ownChecks.map((check) => `DROP CONSTRAINT ${quoteIdentifier(check)}`),
    `ALTER ${name} TYPE ${sqlType}${collation} USING ${using}`,
    ...checks.map((check) => `ADD CONSTRAINT ${quoteIdentifier(check.name)} CHECK (${checkExpression(check, name)})`),
  ];
  const alter = `ALTER TABLE ${table} ${actions.join(', ')}`;
  const attributes = renewed ? await session.query(TYPE_ATTRIBUTES, [renewed]) : [];
  for (const sql of [
    ...dependents.dropTriggers,
    ...before,
    // An identity column has none, and refuses this.
    ...(presets.length > 0 ? [`ALTER TABLE ${table} ALTER ${name} DROP DEFAULT`] : []),
    alter,
    ...defaults,
    ...after,
    ...attributes.map(({ statement }) => statement as string),
    ...dependents.createTriggers,
    ...cleanUp,
  ]) {
    await session.query(sql);
  }
  // A change of type drops the column's statistics, and autovacuum sees no reason to gather them again.
  await analyze(session, options);
  options.signal?.throwIfAborted();
  return counts;
}

async function newDefault(
  table: PostgresTable,
  column: PostgresColumn,
  conversion: Conversion,
): Promise<string | null> {
  const raw = await table.defaultOf(column);
  if (raw !== undefined) return raw === null ? null : conversion.convertDefault(raw);
  refuseIfAny(conversion.keepsMeaning ? [] : [`the default ${column.preset}`], column.location);
  return column.preset;
}
