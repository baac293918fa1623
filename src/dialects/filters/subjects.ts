import { traitsOf, type Spelling } from '../../core/traits.js';
import { codecWith, locating, type ColumnCodec } from '../column-codec.js';
import {
  COLUMN,
  fragment,
  mapOperand,
  Pending,
  Verbatim,
  type Bound,
  type DriverValue,
  type SqlFragment,
} from '../sql-fragment.js';

// The two sides of a comparison.

export function subjectOf({ expression }: ColumnCodec): SqlFragment {
  return expression ?? [COLUMN];
}

/** A NULL row of `nullAs` must match as the value that it reads as. */
export function compared(codec: ColumnCodec): SqlFragment {
  if (codec.item || codec.isCoalesced || !traitsOf(codec.converter).nulls.readsNull) return subjectOf(codec);
  return fragment`COALESCE(${unlessJsonNull(codec)}, ${written(codec, codec.read(null))})`;
}

export function unlessJsonNull(codec: ColumnCodec): SqlFragment {
  const subject = subjectOf(codec);
  return codec.hasJsonNull && !codec.within
    ? fragment`CASE WHEN NOT ${isStoredNull(codec)} THEN ${subject} END`
    : subject;
}

/** Rows that hold no value: NULL, or in a document column also JSON's null. */
export function isStoredNull(codec: ColumnCodec): SqlFragment {
  const subject = subjectOf(codec);
  if (!codec.hasJsonNull || codec.within || codec.item) return fragment`${subject} IS NULL`;
  return fragment`(${subject} IS NULL OR ${codec.dialect.documents.isJsonNull(subject, codec.handler)})`;
}

/** A document column as JSON of the database's own type, whatever the column's. A field is that already. */
export function asDocument(codec: ColumnCodec): ColumnCodec {
  const { converter, dialect, location } = codec;
  if (codec.within) return { ...codec, expression: compared(codec), isCoalesced: true };
  const { shape } = traitsOf(converter);
  const isContainer = !!(shape.depth ?? shape.layout?.formats?.some((format) => traitsOf(format).shape.depth));
  const document = dialect.documents.of(compared(codec), codec.handler, isContainer);
  const natural = codecWith(converter, dialect, location, dialect.handlerFor({ kind: 'json' }));
  return { ...natural, expression: document, within: { document, path: [] }, isCoalesced: true };
}

/** A condition on the subject as it compares. With an index that users make on a field, that narrows the search. */
export function onSubject(codec: ColumnCodec, condition: (subject: SqlFragment) => SqlFragment): SqlFragment {
  const { handler, indexed } = codec;
  const exact = condition(comparable(codec, handler.ifReadable?.(compared(codec)) ?? compared(codec)));
  if (!indexed) return exact;
  // The indexed value is NULL in a document that was encoded twice.
  const near = fragment`(${condition(indexed.expression)} OR ${indexed.expression} IS NULL)`;
  const { guard } = indexed;
  // The planner drops the last part unless the condition is negated, and tries the guard first as it is the cheapest.
  return guard
    ? fragment`(${exact} AND (${guard} AND ${near} OR NOT ${guard} AND NULL))`
    : fragment`(${exact} AND ${near})`;
}

export function comparable({ handler }: ColumnCodec, value: SqlFragment): SqlFragment {
  return handler.comparable?.(value) ?? value;
}

export function operand({ handler }: ColumnCodec, value: Bound['value']): SqlFragment {
  const parameter = [{ value, asText: handler.asText }];
  return handler.operand && !(value instanceof Verbatim) ? handler.operand(parameter) : parameter;
}

/** A model as an operand, in the spelling that is written, or as `spell` has it. */
export function written(
  codec: ColumnCodec,
  model: unknown,
  spell: (model: unknown) => DriverValue | null = codec.write,
): SqlFragment {
  return operand(codec, filterValue(codec, model, spell));
}

/** As `mapOperand`, with failures that name the column and the operation. */
export function filterValue<Result>(
  codec: ColumnCodec,
  value: unknown,
  next: (value: unknown) => Result,
): Result | Pending | Verbatim | null {
  return mapOperand(value, locating(codec.location, 'filter')(next));
}

/** A pending model gets as many parameters as any model can need, and fills the spare ones with its first. */
export function eachSpelling(codec: ColumnCodec, model: unknown, { spell, most }: Spelling<unknown>): unknown[] {
  const spellings = filterValue(codec, model, spell);
  if (!(spellings instanceof Pending)) return Array.isArray(spellings) ? spellings : [spellings];
  return Array.from({ length: most() }, (_, index) =>
    spellings.map((all) => (all as unknown[] | null)?.[index] ?? (all as unknown[] | null)?.[0] ?? null),
  );
}
