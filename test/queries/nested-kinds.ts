import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { newRing, oldRing } from '../support/keys.js';

// Random nested converters, each with a description of its values that owes nothing to the library. A plain value is a
// model without its classes, in which dates, decimals and members are numbers.

export interface Kind {
  name: string;
  converter: c.Converter<any>;
  pick(): any;
  toModel(plain: any): any;
  toPlain(model: any): any;
  /** One of the ways in which another program or release may have left it in a document. */
  json(plain: any): any;
  /** The same for a column of its own, where that differs. */
  cell?(plain: any, isPostgres: boolean): unknown;
  /** Filters that may not be refused. */
  hasEquality: boolean;
  hasOrder?: boolean;
  /** The kinds that a path or `Includes` reaches. */
  parts?: Record<string, Kind>;
  items?: Kind;
  /** An object's declared keys. */
  keys?: string[];
  form: 'scalar' | 'text' | 'object' | 'record' | 'list';
  /** What a null or missing value reads as, if it reads. */
  absent?: { plain: any };
  isSecret?: boolean;
}

/** The key that a newer release has added. */
export const UNKNOWN_KEY = 'later';

export function randomOf(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (count: number) => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    return ((mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61))) >>> 8) % count;
  };
  return { below, oneOf: <T>(choices: readonly T[]) => choices[below(choices.length)]! };
}

/** A text that is the same for equal plain values. */
export function keyOf(plain: any, without?: string): string {
  const each = (values: Iterable<any>) => [...values].map((value) => keyOf(value, without));
  if (plain instanceof Set) return `<${each(plain).sort()}>`;
  if (Array.isArray(plain)) return `[${each(plain)}]`;
  if (typeof plain !== 'object' || plain === null) return String(JSON.stringify(plain));
  const entries = Object.entries(plain).filter(([key, value]) => value !== undefined && key !== without);
  return `{${entries.map(([key, value]) => `${key}:${keyOf(value, without)}`).sort()}}`;
}

enum Level {
  Low,
  Mid,
  High,
}

class Box {
  constructor(readonly content: any) {}
}

const same = (value: any) => value;
const mapValues = (source: any, map: (value: any, key: string) => any) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value, key)]));

const NOON = Date.UTC(2024, 1, 29, 12);
const TIMES = [0, 1, 250, 999, 1000, -1, 43_199_999, 43_200_000, -43_200_000, 200_000_000].map((ms) => NOON + ms);

export function kindsOf({ below, oneOf }: ReturnType<typeof randomOf>) {
  const leaf = (name: string, converter: c.Converter<any>, plains: any[], rest: Partial<Kind> = {}): Kind => ({
    ...{ name, converter, pick: () => oneOf(plains), toModel: same, toPlain: same, json: same },
    ...{ form: 'scalar', hasEquality: true, hasOrder: true, ...rest },
  });
  const fraction = (ms: number, finer: string[]) =>
    `.${String(ms % 1000).padStart(3, '0')}${oneOf(finer)}`.replace(below(2) ? /\.?0*$/ : /$/, '');
  const dateText = (time: number, finer = ['', '', '000', '999', '4567', '999999']) => {
    const [zone, minutes] = oneOf<[string, number]>([
      ...([
        ['Z', 0],
        ['', 0],
        ['+00:00', 0],
        [' +00:00', 0],
        [' UTC', 0],
        ['z', 0],
      ] as [string, number][]),
      ...([
        ['+14', 840],
        ['-0330', -210],
        ['+05:45', 345],
        ['-12:00', -720],
      ] as [string, number][]),
    ]);
    const local = new Date(time + minutes * 60_000).toISOString();
    const clock = (local.slice(11, 19) + fraction(time, finer)).replace(below(2) ? /:00$/ : /$/, '');
    return clock === '00:00' && !zone ? local.slice(0, 10) : local.slice(0, 10) + oneOf(['T', ' ']) + clock + zone;
  };
  const dates = { toModel: (time: number) => new Date(time), toPlain: Number, json: (time: number) => dateText(time) };
  const ticks = (time: number) => BigInt(time) * 10_000n + 621_355_968_000_000_000n + BigInt(oneOf([0, 1, 9999]));
  const clockOf = (ms: number) => new Date(ms).toISOString().slice(11, 19);
  const levels = [Level.Low, Level.Mid, Level.High];

  const leaves: (() => Kind)[] = [
    () => leaf('int', c.int(), [-1, 0, 9, 10], { json: (n) => oneOf([n, n, String(n)]) }),
    () => leaf('float', c.float(), [-0.5, 0, 2, 1e23]),
    () => leaf('int64', c.int64(), [-1, 9, 10], { toModel: BigInt, toPlain: Number, json: (n) => oneOf([n, `${n}`]) }),
    () => leaf('text', c.text(), ['', 'a', 'null', '1', `b"'\\`], { form: 'text' }),
    () => leaf('bool', c.bool(), [false, true], { cell: (flag, isPostgres) => (isPostgres ? flag : Number(flag)) }),
    () =>
      leaf('decimal', c.decimal({ precision: 8, scale: 2 }), [-1.5, 0, 9.25, 10], {
        ...{ toModel: (n) => n.toFixed(2), toPlain: Number, json: (n) => oneOf([n, String(n), n.toFixed(2)]) },
      }),
    () => leaf('enum', c.enumAsString(Level), levels, { json: (level) => Level[level] }),
    () =>
      leaf('enum or int', c.withLegacy(c.enumAsString(Level), c.enumAsInt(Level)), levels, {
        json: (level) => oneOf([level, Level[level]]),
      }),
    () =>
      leaf('timestamp', c.timestamp(), TIMES, {
        ...dates,
        cell: (time, isPostgres) => dateText(time, isPostgres ? ['', '001', '999'] : undefined),
      }),
    () => leaf('dateAsString', c.dateAsString({ style: oneOf(['iso', 'django', 'sequelize']) }), TIMES, dates),
    () => leaf('dateAsTicks', c.dateAsTicks(), TIMES, { ...dates, json: (time) => String(ticks(time)) }),
    () =>
      leaf('dateAsBinary', c.dateAsBinary(), TIMES, {
        ...dates,
        json: (time) => String(ticks(time) + oneOf([0n, 1n << 62n, -(1n << 63n)])),
      }),
    () =>
      leaf('date text or epoch', c.withLegacy(c.dateAsString(), c.dateAsEpoch({ unit: 'ms' })), TIMES, {
        ...{ ...dates, hasOrder: false, json: (time) => oneOf([time, dateText(time)]) },
      }),
    () =>
      leaf('timeOnly', c.timeOnly(), [0, 250, 60_000, 86_399_999], {
        toModel: (ms) => clockOf(ms) + `.${String(ms % 1000).padStart(3, '0')}`.replace(/\.?0*$/, ''),
        toPlain: (text) => Date.parse(`1970-01-01T${text}Z`),
        json: (ms) => (clockOf(ms) + fraction(ms, ['', '000'])).replace(below(2) ? /:00$/ : /$/, ''),
      }),
  ];

  /** What a field or an item may be, besides. */
  const maybeAbsent = (inner: Kind): Kind => {
    const choice = below(6);
    if (choice > 1 || inner.absent) return inner;
    const [wrapper, plain] = choice ? (['nullable', null] as const) : (['optional', undefined] as const);
    const unlessAbsent = (map: (value: any) => any) => (value: any) => (value == null ? plain : map(value));
    return {
      ...inner,
      ...{ name: `${wrapper}(${inner.name})`, converter: c[wrapper](inner.converter), absent: { plain } },
      pick: () => (below(3) ? inner.pick() : plain),
      ...{ toModel: unlessAbsent(inner.toModel), toPlain: unlessAbsent(inner.toPlain) },
      json: (value) => (value == null ? oneOf([null, undefined]) : inner.json(value)),
    };
  };

  const objectOf = (parts: Record<string, Kind>): Kind => {
    const each = (method: 'toModel' | 'toPlain' | 'json') => (value: any) => ({
      ...value,
      ...mapValues(parts, (part, key) => part[method](value[key])),
    });
    return {
      name: `object(${Object.values(parts).map(({ name }) => name)})`,
      converter: c.object(mapValues(parts, (part) => part.converter)),
      ...{ form: 'object', parts, keys: Object.keys(parts), toModel: each('toModel'), toPlain: each('toPlain') },
      pick: () => mapValues(parts, (part) => part.pick()),
      json: (plain) =>
        Object.fromEntries(
          Object.entries({ ...each('json')(plain), ...(!below(3) && { [UNKNOWN_KEY]: 1 }) }).reverse(),
        ),
      hasEquality: Object.values(parts).every(isWholePart),
      isSecret: Object.values(parts).some((part) => part.isSecret),
    };
  };
  const isWholePart = (kind: Kind) => kind.hasEquality && !/nullAs|withLegacy| or |encrypted/.test(kind.name);

  const listOf = (name: 'array' | 'set', items: Kind): Kind => {
    const collect = (values: any[]) => (name === 'set' ? new Set(values) : values);
    const distinct = (values: any[]) => [...new Map(values.map((value) => [keyOf(value), value])).values()];
    return {
      ...{ name: `${name}(${items.name})`, converter: c[name](items.converter), form: 'list', items },
      parts: name === 'array' ? { 0: items, 1: items } : undefined,
      pick: () => collect(distinct(Array.from({ length: below(3) }, items.pick))),
      toModel: (plain) => collect([...plain].map((item) => items.toModel(item))),
      toPlain: (model) => collect([...model].map((item) => items.toPlain(item))),
      json: (plain) =>
        (name === 'set' && below(2) ? [...plain].reverse() : [...plain]).map((item) => items.json(item) ?? null),
      ...{ hasEquality: isWholePart(items), isSecret: items.isSecret },
    };
  };

  /** A class around the inner model. It keeps only the keys that it knows, as an application's class would. */
  const boxed =
    (name: 'converter' | 'valueObject') =>
    (inner: Kind): Kind => {
      const { keys } = inner;
      const known = (value: any) =>
        keys && !(value instanceof Box) ? Object.fromEntries(keys.map((key) => [key, value[key]])) : value;
      const mapping = { encode: (box: Box) => known(box.content), decode: (value: any) => new Box(known(value)) };
      return {
        ...{ ...inner, name: `${name}(${inner.name})` },
        converter:
          name === 'converter' ? c.converter(inner.converter, mapping) : c.valueObject(Box, inner.converter, mapping),
        ...{ toModel: (plain) => new Box(inner.toModel(plain)), toPlain: (box) => inner.toPlain(box.content) },
      };
    };

  const wrappers: ((inner: Kind) => Kind)[] = [
    (inner) => objectOf({ a: maybeAbsent(inner), b: maybeAbsent(oneOf(leaves)()) }),
    (inner) => objectOf({ a: maybeAbsent(inner) }),
    (inner) => listOf('array', maybeAbsent(inner)),
    (inner) => listOf('set', inner),
    (given) => {
      const inner = maybeAbsent(given);
      const each = (map: (value: any) => any) => (value: any) => mapValues(value, (entry) => map(entry));
      return {
        ...{ name: `record(${inner.name})`, converter: c.record(inner.converter), form: 'record' },
        ...{ parts: { k: inner, 'l m': inner }, hasEquality: isWholePart(inner), isSecret: inner.isSecret },
        pick: () => Object.fromEntries(['k', 'l m'].filter(() => below(3)).map((key) => [key, inner.pick()])),
        ...{
          toModel: each(inner.toModel),
          toPlain: each(inner.toPlain),
          json: each((entry) => inner.json(entry) ?? null),
        },
      };
    },
    (inner) => {
      const [one, two] = [objectOf({ a: inner }), objectOf({})];
      const isMapped = below(2);
      const copy = ({ a }: any) => ({ a });
      const first = isMapped ? c.converter(one.converter, { encode: copy, decode: copy }) : one.converter;
      const each = (method: 'toModel' | 'toPlain' | 'json') => (value: any) =>
        (value.tag === 'one' ? one : two)[method](value);
      return {
        ...{ name: `union(${isMapped ? 'mapped ' : ''}${inner.name})`, form: 'record', isSecret: inner.isSecret },
        converter: c.union('tag', { one: first, two: two.converter }),
        parts: inner.absent ? undefined : { a: inner },
        pick: () => (below(4) ? { tag: 'one', ...one.pick() } : { tag: 'two' }),
        ...{ toModel: each('toModel'), toPlain: each('toPlain'), json: each('json'), hasEquality: one.hasEquality },
      };
    },
    boxed('converter'),
    boxed('valueObject'),
    (inner) => ({
      ...{ ...inner, name: `normalized(${inner.name})` },
      converter: c.normalized(inner.converter, (model) => (model instanceof Box ? new Box(model.content) : model)),
    }),
    (inner) => ({
      ...{ ...inner, name: `withFallback(${inner.name})` },
      converter: c.withFallback(inner.converter, (error) => {
        throw error;
      }),
    }),
    (inner) => {
      const plain = inner.absent?.plain ?? inner.pick();
      return {
        ...{ ...inner, name: `nullAs(${inner.name})`, absent: { plain } },
        converter: c.nullAs(inner.converter, () => inner.toModel(plain)),
        json: (value) => (keyOf(value) === keyOf(plain) && below(2) ? null : inner.json(value)),
      };
    },
    (inner) => {
      if (inner.form === 'text' || inner.absent || inner.isSecret) return inner;
      const isList = inner.form === 'list';
      // Each older format is one that the current format cannot read.
      const older: Pick<Kind, 'converter' | 'json'> =
        inner.form === 'scalar'
          ? {
              converter: c.converter(c.text(), {
                encode: (model) => `old ${JSON.stringify(inner.toPlain(model))}`,
                decode: (text) => inner.toModel(JSON.parse(/^old (.*)/.exec(text)![1]!)),
              }),
              json: (plain) => `old ${JSON.stringify(plain)}`,
            }
          : {
              converter: c.converter(
                (isList ? c.record(inner.converter) : c.array(inner.converter)) as c.Converter<any>,
                {
                  encode: (model) => (isList ? { 0: model } : [model]),
                  decode: (wrapped) => wrapped[0],
                },
              ),
              json: (plain) => (isList ? { 0: inner.json(plain) } : [inner.json(plain)]),
            };
      const isWrapped = inner.name.includes('withLegacy');
      return {
        ...{ ...inner, name: `withLegacy(${inner.name})`, converter: c.withLegacy(inner.converter, older.converter) },
        ...{
          parts: undefined,
          items: undefined,
          hasOrder: false,
          hasEquality: inner.form === 'scalar' ? inner.hasEquality : isWholePart(inner),
        },
        json: (plain) => (below(2) || isWrapped ? inner : older).json(plain),
        cell: inner.form === 'scalar' ? (inner.cell ?? inner.json) : undefined,
      };
    },
    (inner) => {
      if (inner.isSecret) return inner;
      const sealed = (keyring: typeof oldRing) => encrypted(inner.converter, { keyring, deterministic: true });
      const before = sealed(oldRing);
      return {
        ...{ ...inner, name: `encrypted(${inner.name})`, converter: sealed(newRing), form: 'text', isSecret: true },
        ...{ parts: undefined, items: undefined, hasOrder: false, cell: undefined },
        json: (plain) => before.encode(inner.toModel(plain)),
      };
    },
  ];

  const nested = (depth: number): Kind => (depth === 0 ? oneOf(leaves)() : oneOf(wrappers)(nested(depth - 1)));
  return nested;
}
