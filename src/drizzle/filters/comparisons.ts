import { Column, is, sql, type SQLChunk } from 'drizzle-orm';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { checkQueryable, checkSearchable } from '../../dialects/filters/checks.js';
import { arrayFilter } from '../../dialects/filters/containment.js';
import { isOneOf, singleOperand } from '../../dialects/filters/equality.js';
import { isNull } from '../../dialects/filters/fields.js';
import { isBetween, isOrdered, textKeyOf } from '../../dialects/filters/ranges.js';
import { compared, subjectOf, written } from '../../dialects/filters/subjects.js';
import { bound, fragment, joined, negated, Verbatim, type SqlFragment } from '../../dialects/sql-fragment.js';
import { codecOf, isSql, kindOf, render, textOf } from '../chunks.js';
import { opened } from './field-codec.js';
import { modelOf } from './operands.js';

// A comparison is rewritten only where it stands whole, and not as part of `a + b = c * d`.
const BINDS_BEFORE = /[-+*/%|^&<>=!.~]\s*$/;
const BINDS_AFTER = /^\s*(?:[-+*/%|^&<>=!.~:[]|(?:collate|at)\b)/i;

const MIRRORED: Partial<Record<string, string>> = {
  '=': '=',
  '<>': '<>',
  '!=': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

interface Comparison {
  readonly operator: string;
  readonly operands: readonly unknown[];
  /** The chunks that it takes up. */
  readonly start: number;
  readonly end: number;
  /** Text that follows it in its last chunk. */
  readonly rest?: string;
}

/** Replaces each comparison of a converted column in a list of chunks with SQL that is right for its converter. */
export function rewriteComparisons(chunks: readonly SQLChunk[]): readonly SQLChunk[] {
  let result = chunks;
  for (let index = 0; index < result.length && result.length > 1; index++) {
    const subject = result[index];
    const own = codecOf(subject);
    if (!own) continue;
    const [codec, column] = opened(own, subject);
    for (const comparison of [following(result, index), preceding(result, index)]) {
      if (!comparison || !standsWhole(result, comparison)) continue;
      const condition = conditionFor(codec, subject, comparison);
      if (!condition) continue;
      const { start, end, rest = '' } = comparison;
      result = [...result.slice(0, start), render(condition, column), sql.raw(rest), ...result.slice(end)];
      index = start;
      break;
    }
  }
  return result;
}

function operatorAt(chunks: readonly SQLChunk[], index: number): string | undefined {
  return textOf(chunks[index])?.trim().toLowerCase().replace(/\s+/g, ' ');
}

function following(chunks: readonly SQLChunk[], start: number): Comparison | undefined {
  const operator = operatorAt(chunks, start + 1);
  const operand = chunks[start + 2];
  const [, nullTest, after = ''] = /^\s*(is\s+(?:not\s+)?null)\b(.*)$/is.exec(textOf(chunks[start + 1]) ?? '') ?? [];
  if (nullTest)
    return { operator: /not/i.test(nullTest) ? 'not null' : 'null', operands: [], start, end: start + 2, rest: after };
  if (!operator || start + 2 >= chunks.length) return undefined;
  if (operator.endsWith('between')) {
    const operands = [operand, chunks[start + 4]];
    return operatorAt(chunks, start + 3) === 'and' ? { operator, operands, start, end: start + 5 } : undefined;
  }
  if (/^(?:not )?in$/.test(operator) && Array.isArray(operand))
    return { operator, operands: operand, start, end: start + 3 };
  if (!/^(?:not )?in ?\($/.test(operator)) return { operator, operands: [operand], start, end: start + 3 };
  // A list that is spelled out in a template.
  let last = start + 2;
  while (operatorAt(chunks, last + 1) === ',') last += 2;
  const rest = /^\s*\)(.*)$/s.exec(textOf(chunks[last + 1]) ?? '')?.[1];
  const operands = chunks.slice(start + 2, last + 1).filter((_, at) => at % 2 === 0);
  return rest === undefined
    ? undefined
    : { operator: operator.replace(/ ?\($/, ''), operands, start, end: last + 2, rest };
}

/** `value = column`. */
function preceding(chunks: readonly SQLChunk[], index: number): Comparison | undefined {
  const operator = MIRRORED[operatorAt(chunks, index - 1) ?? ''];
  return operator && index >= 2
    ? { operator, operands: [chunks[index - 2]], start: index - 2, end: index + 1 }
    : undefined;
}

function standsWhole(chunks: readonly SQLChunk[], { start, end, rest }: Comparison): boolean {
  const after = rest?.trim() ? rest : nearestText(chunks.slice(end), 1);
  return !BINDS_BEFORE.test(nearestText(chunks.slice(0, start), -1) ?? '') && !BINDS_AFTER.test(after ?? '');
}

/** The first or last text that is not blank, or `''` if something else comes first. */
function nearestText(chunks: readonly SQLChunk[], direction: 1 | -1): string | undefined {
  for (const chunk of direction > 0 ? chunks : [...chunks].reverse()) {
    const text = isSql(chunk)
      ? nearestText(chunk.queryChunks, direction)
      : chunk === undefined
        ? undefined
        : textOf(chunk);
    if (text?.trim()) return text;
    if (text === '' ? isSql(chunk) : text === undefined && chunk !== undefined && !isSql(chunk)) return '';
  }
  return undefined;
}

function conditionFor(
  codec: ColumnCodec,
  subject: unknown,
  { operator, operands }: Comparison,
): SqlFragment | undefined {
  const plain = operator.replace(/^not /, '').replace(/^(?:<>|!=)$/, '=');
  const planned = (need: 'equality' | 'order', plan: (models: unknown[]) => SqlFragment): SqlFragment | undefined => {
    const models = operands.map((chunk) => modelOf(chunk, codec, subject));
    for (const other of operands.flatMap((chunk) => codecOf(chunk) ?? [])) checkQueryable(other, need);
    // A document's text is no guide to its value, whatever it is compared with.
    const isText = codec.converter.storage.kind === 'json' && !!codec.handler.comparable && operands.every(codecOf);
    if (isText || !models.every((model) => model instanceof Verbatim))
      return plain === operator ? plan(models) : negated(plan(models));
    checkQueryable(codec, need);
    return betweenColumns(codec, subject, { operator, operands }, need);
  };
  switch (plain) {
    case '=':
    case 'in':
      return planned('equality', (models) => isOneOf(codec, models));
    case '<':
    case '<=':
    case '>':
    case '>=':
      return planned('order', ([model]) => isOrdered(codec, plain, model));
    case 'between':
      return planned('order', ([low, high]) => isBetween(codec, low, high));
    case '@>':
    case '<@':
    case '&&':
      return codec.item && planned('equality', ([models]) => arrayFilter(codec, plain, models));
    case 'is':
    case 'is not':
    case 'is distinct from':
    case 'is not distinct from':
      return planned(
        'equality',
        ([model]) =>
          fragment`${subjectOf(codec)} ${[plain]} ${written(codec, model, (given) => singleOperand(codec, given))}`,
      );
    case 'like':
    case 'ilike':
      checkSearchable(codec);
      return traitsOf(codec.converter).nulls.readsNull
        ? fragment`${compared(codec)} ${[operator]} ${bound(new Verbatim(operands[0]))}`
        : undefined;
    case 'null':
      if (!codec.hasJsonNull && !codec.within) return undefined;
      return plain === operator ? isNull(codec) : negated(isNull(codec));
    default:
      if (!/\b(?:any|all) ?\($/.test(plain) || kindOf(operands[0]) !== 'Placeholder') return undefined;
      throw columnError(
        codec,
        'UNSUPPORTED_FILTER',
        'Found a placeholder for a list, which cannot be converted. Use inArray().',
      );
  }
}

/** Where one model has several texts, both sides need a key. Equality with another table stays plain, as a join needs its index. */
function betweenColumns(
  codec: ColumnCodec,
  subject: unknown,
  { operator, operands }: Pick<Comparison, 'operator' | 'operands'>,
  need: 'equality' | 'order',
): SqlFragment | undefined {
  const key = textKeyOf(codec);
  const isInSameRow = (other: unknown): boolean =>
    is(subject, Column) && is(other, Column) && subject.table === other.table;
  if (!key || !operands.every(codecOf)) return undefined;
  if (need === 'equality' && !(MIRRORED[operator] && operands.every(isInSameRow))) return undefined;
  const sides = operands.map((other) => key(bound(new Verbatim(other))));
  return fragment`${key(subjectOf(codec))} ${[operator]} ${joined(sides, ' AND ')}`;
}
