import type { ColumnCodec } from '../../dialects/column-codec.js';
import { Verbatim } from '../../dialects/sql-fragment.js';
import { codecOf, type Entity } from '../conversion.js';
import { testedForNull, type Comparison } from '../sql-text/comparisons.js';
import type { Operand } from '../sql-text/operands.js';
import { columnMeant, isStoredParameter, isTypeormParameter } from '../sql-text/tables.js';
import type { State } from '../state.js';
import { render } from './conditions.js';
import { STORED_PARAMETER, StoredValue } from './stored-value.js';
import { planFor } from './string-plans.js';

// A comparison of a converted column with a parameter is replaced by the SQL that the object condition would have.

const MIRRORED: Partial<Record<string, string>> = {
  '=': '=',
  is: 'is',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
  '@>': '<@',
  '<@': '@>',
  '&&': '&&',
};

// The plan for a value that stands inside the application's own comparison. A range has the plan 'bound'.
const VALUE_ONLY: Partial<Record<string, string>> = {
  '=': 'value',
  is: 'value',
  in: 'value',
  any: 'value',
  set: 'set',
};

// A cast within one of these groups leaves a parameter's meaning alone.
const TYPE_GROUPS = [
  /char|text|enum/,
  /int(?!erval)|numeric|decimal|float|double/,
  /timestamp/,
  /^date$/,
  /uuid/,
  /json/,
  /bool/,
  /bytea|blob/,
];

/** SQL of the application's that stays as it is. */
class Text {
  constructor(readonly sql: string) {}
}

export function withStringConditions(
  state: State,
  sql: string,
  parameters: Entity,
  comparisons: readonly Comparison[],
): [string, Entity] {
  const rewriter = new Rewriter(state, sql, { ...parameters }, comparisons);
  return [rewriter.textOf({ start: 0, end: sql.length }), rewriter.parameters];
}

/** One statement. A method that returns `undefined` has found nothing to convert. */
class Rewriter {
  readonly #stems = new Map<ColumnCodec, Map<string, string>>();
  #count = 0;

  constructor(
    readonly state: State,
    readonly sql: string,
    readonly parameters: Entity,
    readonly comparisons: readonly Comparison[],
  ) {}

  /** A part of the statement, with the comparisons inside it replaced. */
  textOf({ start, end }: Pick<Operand, 'start' | 'end'>): string {
    let [text, at] = ['', start];
    for (const comparison of this.comparisons) {
      if (comparison.start < at || comparison.end > end) continue;
      const replacement = this.#replacement(comparison);
      if (replacement === undefined) continue;
      text += this.sql.slice(at, comparison.start) + replacement;
      at = comparison.end;
    }
    return text + this.sql.slice(at, end);
  }

  #replacement(comparison: Comparison): string | undefined {
    const { left, operator, isNegated, isValueOnly, right } = comparison;
    if (isValueOnly) {
      const isUsable = !right[0]?.parameter?.isList || operator === 'in';
      return isUsable ? this.#test(left, VALUE_ONLY[operator] ?? 'bound', right) : undefined;
    }
    const optional = testedForNull(comparison);
    const condition = optional === undefined ? this.#condition(left, operator, right) : this.#isNull(optional);
    if (condition === undefined) return undefined;
    if (operator === 'set') return `${this.#plain(left)} = ${condition}`;
    return isNegated ? `(NOT (${condition}))` : `(${condition})`;
  }

  /** In `column = :p OR :p IS NULL`, the model would still be bound for the test, with no column to give it a type. */
  #isNull(name: string): string | undefined {
    const given = this.parameters[name];
    return (given instanceof StoredValue ? given.value : given) == null ? undefined : '1 = 0';
  }

  #condition(left: Operand, operator: string, right: readonly Operand[]): string | undefined {
    const [first = left, second = left] = right;
    if (left.reference) return this.#test(left, operator, right);
    if (operator === 'in')
      return this.#joined(
        right.map((item) => [left, '=', item]),
        'OR',
      );
    if (operator === 'between')
      return this.#joined(
        [
          [left, '>=', first],
          [left, '<=', second],
        ],
        'AND',
      );
    if (left.items) return this.#rows(left.items, operator, first.items ?? []);
    const mirrored = operator === 'any' ? 'includes' : MIRRORED[operator];
    return mirrored && first.reference ? this.#test(first, mirrored, [left]) : undefined;
  }

  /** `(a, b) > (:a, :b)`, as in keyset paging. */
  #rows(left: readonly Operand[], operator: string, right: readonly Operand[]): string | undefined {
    if (left.length !== right.length || !MIRRORED[operator] || operator === 'is') return undefined;
    const pair = (index: number, each: string): Pair => [left[index] as Operand, each, right[index] as Operand];
    const equal = this.#joined(
      left.map((_, index) => pair(index, '=')),
      'AND',
    );
    if (equal === undefined || operator === '=') return equal;
    const [strict, last] = [operator.charAt(0), left.length - 1];
    // The first test lets an index narrow the search.
    return left
      .slice(0, last)
      .reduceRight(
        (rest, _, index) =>
          `${this.#pair(pair(index, `${strict}=`))} AND (${this.#pair(pair(index, strict))} OR ${rest})`,
        this.#pair(pair(last, operator)),
      );
  }

  #joined(pairs: readonly Pair[], joiner: 'AND' | 'OR'): string | undefined {
    const conditions = pairs.map(([left, operator, right]) => this.#condition(left, operator, [right]));
    if (conditions.every((condition) => condition === undefined)) return undefined;
    return pairs.map((pair, index) => this.#pair(pair, conditions[index])).join(` ${joiner} `);
  }

  #pair([left, operator, right]: Pair, condition = this.#condition(left, operator, [right])): string {
    if (right.parameter?.isList) return `(${this.textOf(left)} IN (${this.#plain(right)}))`;
    return `(${condition ?? `${this.textOf(left)} ${operator} ${this.textOf(right)}`})`;
  }

  #plain({ start, end }: Operand): string {
    return this.sql.slice(start, end);
  }

  /** A column against its operands. */
  #test(subject: Operand, operator: string, operands: readonly Operand[]): string | undefined {
    const column = subject.reference && columnMeant(subject.reference, this.parameters);
    const codec = codecOf(column);
    if (!codec) return undefined;
    const values = operands.flatMap((operand) => this.#valuesOf(operand, operator, codec));
    // A builder without our hooks binds an operator on a relation as it is.
    const isFromObject =
      !!column?.referencedColumn && operands.some(({ parameter }) => isTypeormParameter(parameter?.name ?? ''));
    const fragment = planFor(this.state, codec, operator, values, isFromObject);
    if (!fragment) return undefined;
    const stem = this.#stemFor(codec, operator, operands);
    let place = 0;
    return render(fragment, { column: this.#plain(subject), bind: (value) => this.#bind(`${stem}_${place++}`, value) });
  }

  /** A test that comes twice gets the same parameters, or Postgres would not know it for the one in GROUP BY. */
  #stemFor(codec: ColumnCodec, operator: string, operands: readonly Operand[]): string {
    const stems = this.#stems.get(codec) ?? new Map<string, string>();
    const test = `${operator} ${operands.map((operand) => this.#plain(operand)).join()}`;
    // Each assignment has a ciphertext of its own.
    const stem = (operator === 'set' ? undefined : stems.get(test)) ?? `${STORED_PARAMETER}text_${this.#count++}`;
    this.#stems.set(codec, stems.set(test, stem));
    return stem;
  }

  #valuesOf(operand: Operand, operator: string, codec: ColumnCodec): unknown[] {
    const { parameter, elements, cast } = operand;
    const isMany = parameter?.isList || operator === 'any' || operator === 'every';
    const value = elements ? this.#arrayOf(elements, !!isMany, codec) : this.#given(parameter?.name);
    // A type with a size may be meant to round a stored value.
    const mayRound = cast?.includes('(') && !this.state.takesModels;
    const keepsMeaning = cast === undefined || (!mayRound && isIdleCast(cast.toLowerCase(), value, codec));
    if (value !== undefined && keepsMeaning && (!isMany || Array.isArray(value)))
      return isMany ? (value as unknown[]) : [value];
    return [new Verbatim(new Text(operand.reference || parameter ? this.#plain(operand) : this.textOf(operand)))];
  }

  #given(name = ''): unknown {
    return Object.hasOwn(this.parameters, name) && !isStoredParameter(name) ? this.parameters[name] : undefined;
  }

  /** A list for ANY may have SQL among its values, but the value of an array column cannot. */
  #arrayOf(elements: readonly Operand[], isList: boolean, codec: ColumnCodec): unknown[] | undefined {
    const values = elements.flatMap((element) => this.#valuesOf(element, '=', codec));
    return isList || !values.some((value) => value instanceof Verbatim) ? values : undefined;
  }

  #bind(name: string, given: unknown): string {
    const value = given instanceof Verbatim ? given.sql : given;
    if (value instanceof Text) return value.sql;
    this.parameters[name] = value;
    return `:${name}`;
  }
}

/** A cast to the column's type changes nothing. Nor does one that was written for the plain column, to the model's type. */
function isIdleCast(cast: string, value: unknown, { handler }: ColumnCodec): boolean {
  // Text that is cast to JSON is a document's, and no string model.
  if (/^jsonb?$/.test(cast) && typeof value === 'string') return false;
  const isOwnType = (item: unknown): boolean =>
    typeof item === 'boolean' ? /^bool/.test(cast) : Number.isInteger(item) && /^(?:small|big)?int(?!erval)/.test(cast);
  return (
    TYPE_GROUPS.some((group) => group.test(cast) && group.test(handler.columnType.name)) ||
    [value].flat().every(isOwnType)
  );
}

type Pair = readonly [Operand, string, Operand];
