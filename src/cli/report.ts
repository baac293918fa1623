import type { DatabaseAudit } from '../migrate/audit-database.js';
import type { Outcome } from '../migrate/rewrite-database.js';

export function auditReport({ ok, columns }: DatabaseAudit): string {
  const states = columns.map(({ table, column, problems }) => [
    table,
    column,
    [...new Set(problems.map(({ kind }) => kind))].join(', ') || 'ok',
  ]);
  const details = columns.flatMap(({ table, column, problems }) =>
    problems.map(({ message }) => `${table}.${column}: ${message}`),
  );
  const troubled = columns.filter(({ problems }) => problems.length > 0).length;
  const verdict = ok
    ? `No problems in ${counted(columns.length, 'column')}.`
    : `Problems in ${troubled} of ${counted(columns.length, 'column')}.`;
  return [tabulated([['Table', 'Column', 'State'], ...states]), ...details, verdict].join('\n\n');
}

export function rewriteReport(outcomes: readonly Outcome[], dryRun: boolean): string {
  const rows = outcomes.map((outcome) => [
    outcome.table,
    outcome.column,
    ...('failure' in outcome ? ['', 'not finished'] : [String(outcome.rows), String(outcome.changed)]),
  ]);
  const details = outcomes.flatMap((outcome) =>
    'failure' in outcome ? `${outcome.table}.${outcome.column}: ${outcome.failure.message}` : [],
  );
  const changed = counted(
    outcomes.reduce((sum, outcome) => sum + ('changed' in outcome ? outcome.changed : 0), 0),
    'value',
  );
  const verdict =
    details.length > 0
      ? `Could not finish ${details.length} of ${counted(outcomes.length, 'column')}.`
      : dryRun
        ? `Would rewrite ${changed}.`
        : `Rewrote ${changed}. Run "orm-converters audit" before you remove an old key or format.`;
  const heading = ['Table', 'Column', 'Rows', dryRun ? 'To rewrite' : 'Rewritten'];
  return [tabulated([heading, ...rows]), ...details, verdict + (dryRun ? ' Nothing was written.' : '')].join('\n\n');
}

function tabulated(rows: readonly (readonly string[])[]): string {
  const widthOf = (index: number): number => Math.max(...rows.map((row) => row[index]?.length ?? 0));
  const widths = rows[0]?.map((_, index) => widthOf(index)) ?? [];
  return rows
    .map((row) =>
      row
        .map((cell, index) => cell.padEnd(widths[index] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
