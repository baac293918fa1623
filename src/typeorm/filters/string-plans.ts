import { ConversionError } from '../../core/conversion-error.js';
import { isSoundJson, sameJson } from '../../core/documents/json-value.js';
import { unlessRefused } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { checkQueryable, checkSearchable } from '../../dialects/filters/checks.js';
import { arrayFilter, containsJson, encodePart } from '../../dialects/filters/containment.js';
import { isOneOf, singleOperand } from '../../dialects/filters/equality.js';
import { includes } from '../../dialects/filters/includes.js';
import { isBetween, isOrdered } from '../../dialects/filters/ranges.js';
import { operand, written } from '../../dialects/filters/subjects.js';
import { fragment, joined, Verbatim, type SqlFragment } from '../../dialects/sql-fragment.js';
import type { State } from '../state.js';
import { isOwnStoredForm, modelsAmong, warnOnce } from './parameter-meaning.js';
import { StoredValue } from './stored-value.js';

/** The SQL for a converted column against the values of a string condition, or `undefined` if it stays as it is. */
export function planFor(
  state: State,
  codec: ColumnCodec,
  operator: string,
  values: readonly unknown[],
  isFromObject: boolean,
): SqlFragment | undefined {
  if (operator === 'like' || operator === 'ilike') return void checkPattern(state, codec, values[0]);
  if (operator === '@>' && !codec.item) return containment(state, codec, values[0]);
  const valueCodec = operator === 'includes' ? codec.item : codec;
  if (!valueCodec || (/^(?:<@|&&)$/.test(operator) && !codec.item)) return undefined;
  const models = modelsAmong(state, valueCodec, values, isFromObject);
  if (models.length > 0 && models.every((model) => model instanceof Verbatim)) return undefined;
  try {
    return plan(codec, operator, models);
  } catch (error) {
    // Such values may be meant as stored, for which the database's own answer is the right one.
    const mayBeStored =
      !state.takesModels && models.every((model) => model instanceof Verbatim || isOwnStoredForm(valueCodec, model));
    if (mayBeStored && error instanceof ConversionError && error.code === 'UNSUPPORTED_FILTER') return undefined;
    throw error;
  }
}

function plan(codec: ColumnCodec, operator: string, models: readonly unknown[]): SqlFragment {
  const [first, second] = models;
  switch (operator) {
    case '=':
    case 'in':
    case 'any':
      return isOneOf(codec, models);
    case 'is':
      return fragment`(${isOneOf(codec, models)}) IS TRUE`;
    case '<':
    case '<=':
    case '>':
    case '>=':
      return isOrdered(codec, operator, first);
    case 'between':
      return isBetween(codec, first, second);
    case '@>':
    case '<@':
    case '&&':
      return arrayFilter(codec, operator, first);
    case 'includes':
      return includes(codec, first);
    case 'bound':
    case 'value':
      if (operator === 'bound') checkQueryable(codec, 'order');
      return joined(
        models.map((each) => written(codec, each, (model) => singleOperand(codec, model))),
        ', ',
      );
    case 'set':
      return operand(codec, first instanceof Verbatim ? first : codec.write(first));
    default:
      throw columnError(
        codec,
        'UNSUPPORTED_FILTER',
        'Found ANY or ALL in a form that cannot be converted. Use IN, or compare with one value.',
      );
  }
}

/** A pattern is matched against the stored text. Only one that bears the mark of a ciphertext can be meant for that. */
function checkPattern({ takesModels }: State, codec: ColumnCodec, pattern: unknown): void {
  const { search, secrecy } = traitsOf(codec.converter);
  if (typeof pattern === 'string' && !search.claims?.(pattern) && (takesModels || secrecy?.isWhole))
    checkSearchable(codec);
}

/** Part of a document is no whole model, so it cannot be tried as one. Text is the stored part. */
function containment(state: State, codec: ColumnCodec, part: unknown): SqlFragment | undefined {
  const isPart =
    typeof part === 'object' && part !== null && !(part instanceof Verbatim) && !(part instanceof StoredValue);
  if (!isPart || codec.converter.storage.kind !== 'json') return undefined;
  if (state.takesModels || !isSoundJson(part)) return containsJson(codec, part);
  if (!unlessRefused(() => sameJson(encodePart(codec.converter, part), part), true)) warnOnce(state, codec);
  return undefined;
}
