import { getTableColumns, isTable, type Column, type SQL, type SQLChunk, type Table } from 'drizzle-orm';
import { checkAgreement, type Meeting } from '../../dialects/agreement.js';
import { codecOf, isSql, kindOf, textOf, type Selected } from '../chunks.js';
import { soleChunkOf } from '../filters/operands.js';

export interface SelectConfig {
  readonly fields: object;
  readonly fieldsFlat?: readonly Selected[];
  readonly groupBy?: readonly unknown[] | undefined;
  readonly having?: SQL | undefined;
  readonly orderBy?: readonly unknown[] | undefined;
  readonly withList?: readonly unknown[];
  readonly setOperators: readonly { readonly type: string; readonly isAll: boolean; readonly rightSelect: unknown }[];
}

/** Checks two expressions, if both have converters. Trying converters takes time, so a db remembers which agree. */
export type Meet = (source: unknown, target: unknown, meeting: Meeting) => void;

export function meetings(): Meet {
  const agreed = new WeakMap<object, WeakMap<object, readonly Meeting[]>>();
  return (sourceField, targetField, meeting) => {
    const source = passedCodecOf(sourceField);
    const target = source && passedCodecOf(targetField);
    if (!source || !target) return;
    const targets = agreed.get(source) ?? new WeakMap<object, readonly Meeting[]>();
    const known = targets.get(target) ?? [];
    if (known.includes(meeting)) return;
    checkAgreement(source, target, meeting);
    agreed.set(source, targets.set(target, [...known, meeting]));
  };
}

/** A template or an alias that holds nothing but a column, and maybe parentheses, passes that column's stored values on. */
function passedCodecOf(field: unknown): ReturnType<typeof codecOf> {
  if (field === undefined) return undefined;
  return codecOf(field) ?? passedCodecOf(soleChunkOf(unaliased(field), /^[\s()]*$/));
}

const COMPARES = /^\s*(?:=|<>|!=|[<>]=?|@>|<@|&&|(?:not )?(?:in|between)|is(?: not)?(?: distinct from)?)\s*\(?\s*$/i;
// In `a = b * 100`, the application converts by itself.
const CALCULATES = { before: /(?:[-+*/%|&^#]|[-#>]>|<<)\s*$/, after: /^\s*(?:[-+*/%|&^#:]|<<|>>|at\s)/i };

export function checkComparisons(chunks: readonly SQLChunk[], meet: Meet): void {
  const standsAlone = (at: number): boolean => !CALCULATES.after.test(textOf(chunks[at + 1]) ?? '');
  for (let at = 1; at < chunks.length - 1; at++) {
    const operator = textOf(chunks[at]);
    if (!operator || operator === ', ' || !COMPARES.test(operator)) continue;
    if (CALCULATES.before.test(textOf(chunks[at - 2]) ?? '')) continue;
    const hasSecond = /between/i.test(operator) && /\band\s*$/i.test(textOf(chunks[at + 2]) ?? '');
    const others = (hasSecond ? [at + 1, at + 3] : [at + 1]).filter(standsAlone).flatMap((place) => chunks[place]);
    for (const other of others) {
      const hasExpression = [other, chunks[at - 1]].map(unaliased).some(isSql);
      meet(other, chunks[at - 1], hasExpression ? 'matched with' : 'compared with');
    }
  }
}

/** Drizzle strips the columns of a selected expression to their names before the statement is printed. */
export function checkSelected(field: unknown, meet: Meet): void {
  const expression = unaliased(field);
  if (isSql(expression)) checkComparisons(expression.queryChunks, meet);
}

function unaliased(field: unknown): unknown {
  return kindOf(field) === 'SQL.Aliased' ? (field as { sql: unknown }).sql : field;
}

/** Every row of a union is read by the converters of its first select, and all but UNION ALL compare rows. */
export function checkSetOperations(fields: readonly Selected[], { setOperators }: SelectConfig, meet: Meet): void {
  for (const { type, isAll, rightSelect } of setOperators) {
    flattened(selectionOf(rightSelect)).forEach(({ field }, index) => {
      const first = fields[index]?.field;
      // A template with no converter asks for the stored values of both.
      if (type === 'union' && !codecOf(first)) return;
      meet(field, first, 'united with');
      if (type !== 'union' || !isAll) meet(field, first, 'matched with');
    });
  }
}

/** `source` holds a field for each key of the table: the SET of an update, or the selection of an insert. */
export function checkCopies(table: Table, source: object, meet: Meet): void {
  const columns: Partial<Record<string, Column>> = getTableColumns(table);
  for (const [key, field] of Object.entries(source)) meet(field, columns[key], 'filled from');
}

export function selectionOf(builder: unknown): object {
  return (builder as { _?: { selectedFields?: object } })._?.selectedFields ?? {};
}

export function flattened(fields: object, found: Selected[] = []): Selected[] {
  for (const field of Object.values(fields) as object[]) {
    if (kindOf(field) === undefined) flattened(field, found);
    else if (isTable(field)) flattened(getTableColumns(field), found);
    else found.push({ field });
  }
  return found;
}
