import { checkExpression, renewedCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { conversionOf, type Conversion } from '../conversion.js';
import { qualified, type ConvertOptions, type Counts } from '../options.js';
import { storedForm } from '../stored-form.js';
import { refuseIfAny } from '../table-column.js';
import { columnFacts } from './catalogue.js';
import { postgresColumn, type PostgresColumn } from './column.js';
import { dependentsOf } from './dependents.js';
import { newTypeOf } from './new-type.js';
import { newValues } from './new-values.js';
import { atomically, withSetting } from './transaction.js';

const CASTS = /::(?:"(?:[^"]|"")*"|[\w .]|\(\d+(?:,\d+)?\)|\[\])+/g;

/** One `ALTER TABLE … USING` rewrites the table, so the column keeps its place, constraints and indexes. */
export function convertPostgres(session: PostgresSession, options: ConvertOptions): Promise<Counts> {
  // Below 1, this setting rounds a float as it becomes text.
  return atomically(session, options.lockTimeout, () =>
    withSetting(session, 'extra_float_digits', 1, () => convert(session, options)),
  );
}

async function convert(session: PostgresSession, options: ConvertOptions): Promise<Counts> {
  const [table, name] = [qualified(options), quoteIdentifier(options.column)];
  await columnFacts(session, options); // explains a wrong name better than the lock would
  if (!options.dryRun) await session.query(`LOCK TABLE ${table} IN ACCESS EXCLUSIVE MODE`);
  const column = await postgresColumn(session, options);
  const dependents = await dependentsOf(session, options);
  const { type, sqlType, obstacles, before, after } = newTypeOf(column, options);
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
  const preset = await newDefault(session, column, conversion);
  const { counts, using, cleanUp } = await newValues({ session, column, conversion, options });
  if (counts.changed > 0) refuseIfAny(dependents.foreignKeys, column.location);
  if (options.dryRun) return counts;

  const checks = dependents.ownChecks
    .slice(0, 1)
    .flatMap((old) => renewedCheck(conversion.to.codec, options, old) ?? []);
  const collation = column.collation && /char|text/.test(type.name) ? ` COLLATE ${column.collation}` : '';
  const actions = [
    ...dependents.ownChecks.map((check) => `DROP CONSTRAINT ${quoteIdentifier(check)}`),
    ...(column.preset === null ? [] : [`ALTER ${name} DROP DEFAULT`]),
    `ALTER ${name} TYPE ${sqlType}${collation} USING ${using(sqlType)}`,
    ...(preset === null ? [] : [`ALTER ${name} SET DEFAULT ${preset}`]),
    ...checks.map((check) => `ADD CONSTRAINT ${quoteIdentifier(check.name)} CHECK (${checkExpression(check, name)})`),
  ];
  const alter = `ALTER TABLE ${table} ${actions.join(', ')}`;
  for (const sql of [
    ...dependents.dropTriggers,
    ...before,
    alter,
    ...after,
    ...dependents.createTriggers,
    ...cleanUp,
  ]) {
    await session.query(sql);
  }
  options.signal?.throwIfAborted();
  return counts;
}

async function newDefault(
  session: PostgresSession,
  column: PostgresColumn,
  conversion: Conversion,
): Promise<string | null> {
  const { preset, sqlType, location } = column;
  if (preset === null) return null;
  const rest = preset.replace(/'(?:[^']|'')*'/g, '').replace(CASTS, '');
  // TypeORM spells the present moment as ('now'::text)::timestamp, which is parsed anew for each row.
  if (/'::text\)::(?:time|date)/.test(preset) || /[a-z]/i.test(rest.replace(/\b(?:true|false|NULL|ARRAY)\b/g, ''))) {
    refuseIfAny(conversion.keepsMeaning ? [] : [`the default ${preset}`], location);
    return preset;
  }
  const [row] = await session.query(`SELECT (${preset})::${sqlType}::text AS raw`);
  return row?.raw == null ? null : conversion.convertDefault(row.raw);
}
