import { sql, SQL, type Column, type Placeholder } from 'drizzle-orm';
import type { PathSegment } from '../../core/conversion-error.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { CODEC, type ColumnCodec } from '../../dialects/column-codec.js';
import { fieldCodec } from '../../dialects/filters/fields.js';
import { includes as includesItem } from '../../dialects/filters/includes.js';
import { inModelOrder } from '../../dialects/filters/ranges.js';
import { subjectOf, unlessJsonNull } from '../../dialects/filters/subjects.js';
import { COLUMN, Pending } from '../../dialects/sql-fragment.js';
import { codecOf, kindOf, render } from '../chunks.js';
import { readerOf } from '../results/column-reader.js';
import { markerOf, opened, type FieldCodec } from './field-codec.js';

/**
 * What `field` returns. It passes for an aliased expression too, as Drizzle checks an operand's type only against that.
 *
 * @example
 * const amount: FieldExpression<string> = field(orders.total, 'amount');
 */
export interface FieldExpression<Model> extends SQL<Model>, Omit<SQL.Aliased<Model>, keyof SQL> {
  _: { brand: never; type: Model };
}

type Source<Model = unknown> = Column & { readonly _: { readonly data: Model } };
type Expression<Model = unknown> = Source<Model> | SQL<Model> | SQL.Aliased<Model>;
type ModelIn<E> = E extends Column
  ? E['_']['data'] | (E['_']['notNull'] extends true ? never : null)
  : E extends { _: { type: infer Model } }
    ? Model
    : never;

type KeysOf<Model> = Model extends readonly unknown[]
  ? number
  : Model extends Date | Uint8Array | ReadonlySet<unknown>
    ? never
    : Model extends object
      ? { [Key in keyof Model]-?: Model[Key] extends (...args: never[]) => unknown ? never : Key }[keyof Model] & string
      : unknown extends Model
        ? PathSegment
        : never;

/** Where a step can find nothing, the result can be null. */
type Step<Model, Key> = Model extends readonly (infer Item)[]
  ? Item | null
  : Model extends object
    ? Key extends keyof Model
      ? | (undefined extends Model[Key] ? Exclude<Model[Key], undefined> | null : Model[Key])
        | (string extends keyof Model ? null : never)
      : null
    : unknown extends Model
      ? unknown
      : null;

type At<Model, Path> = Path extends readonly [infer Key, ...infer Rest] ? At<Step<Model, Key>, Rest> : Model;

type Checked<Model, Path> = Path extends readonly [infer Key, ...infer Rest]
  ? readonly [Key extends KeysOf<Model> ? Key : KeysOf<Model>, ...Checked<Step<Model, Key>, Rest>]
  : readonly [];

type ItemOf<Model> = Model extends Iterable<infer Item> ? Item : Model extends number ? Model : unknown;

/**
 * A value inside a document, for `eq`, `gt`, `orderBy` and `select`. It is compared in its own type.
 *
 * @example
 * db.select().from(orders).where(gt(field(orders.total, 'amount'), '100'));
 */
export function field<Document extends Expression, const Path extends readonly [PathSegment, ...PathSegment[]]>(
  document: Document,
  ...path: Path extends Checked<ModelIn<Document>, Path> ? Path : Checked<ModelIn<Document>, Path>
): FieldExpression<At<ModelIn<Document>, Path>>;
export function field(document: Expression, ...path: PathSegment[]): SQL {
  const [outer, column] = opened(convertedCodec(document), document);
  const codec = fieldCodec(outer, path);
  return asConverted(render(subjectOf(codec), column), {
    ...codec,
    expression: [COLUMN],
    within: { document: [COLUMN], path: [] },
    indexed: undefined,
    whole: codec,
  });
}

/**
 * Finds rows whose list or set has this whole item, or whose flags have all of these.
 *
 * @example
 * db.select().from(products).where(includes(products.tags, 'red'));
 */
export function includes<List extends Expression>(
  list: List,
  item: ItemOf<NonNullable<ModelIn<List>>> | Placeholder,
): SQL {
  const model = kindOf(item) === 'Placeholder' ? new Pending(item) : item;
  const [codec, subject] = opened(convertedCodec(list), list);
  return sql`(${render(includesItem(codec, model), subject)})`;
}

/**
 * For `orderBy`: sorts an enum by its numbers, or by the order of its string members, however it is stored.
 *
 * @example
 * db.select().from(orders).orderBy(desc(modelOrder(orders.status)));
 */
export function modelOrder(value: Expression): SQL {
  return render(inModelOrder(convertedCodec(value)), value);
}

/**
 * Selects a `nullAs` column with its value in place of NULL. Drizzle never shows a NULL to a column, so the column itself
 * is typed, and read, as nullable.
 *
 * @example
 * const rows = await db.select({ id: products.id, tags: coalesced(products.tags) }).from(products);
 */
export function coalesced<Value extends Expression>(value: Value): SQL<NonNullable<ModelIn<Value>>>;
export function coalesced(value: Expression): SQL {
  const codec = convertedCodec(value);
  const { readsNull } = traitsOf(codec.converter).nulls;
  const { secrecy } = traitsOf(codec.converter);
  if (codec.item || !readsNull) {
    throw refusal(
      'INVALID_DEFINITION',
      codec.location.column,
      'a column whose converter uses nullAs()',
      'Select it as it is.',
    );
  }
  // Postgres matches a selection to a GROUP BY only if neither has a parameter. Random ciphertext has no literal.
  const fallback = secrecy ? sql.param(codec.write(codec.read(null))) : sql.raw(codec.literal(codec.read(null)));
  return asConverted(
    sql`coalesce(${render(unlessJsonNull({ ...codec, expression: [COLUMN] }), value)}, ${fallback})`,
    codec,
  );
}

/** Makes an expression bind and decode as a converted column does. */
function asConverted(expression: SQL, codec: FieldCodec): SQL {
  const mapper = { [CODEC]: codec, mapToDriverValue: codec.write, mapFromDriverValue: readerOf(codec) };
  return Object.assign(new SQL([markerOf(codec), expression]).mapWith(mapper), mapper);
}

function convertedCodec(value: Expression): ColumnCodec {
  const codec = codecOf(value);
  if (codec) return codec;
  throw refusal('INVALID_DEFINITION', value, 'a converted column, or a field of one', 'Declare it with converted().');
}
