import fc from 'fast-check';
import * as c from 'orm-converters';
import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import { CATALOGUE, samplesOf, SEED } from '../support/catalogue.js';
import { Opaque } from '../support/domain.js';
import { onEachStore, type Filter } from '../support/stores.js';

const sign = (a: any, b: any) => (a < b ? -1 : a > b ? 1 : 0);
const unitsOf = (digits: string, [whole, fraction = ''] = digits.split('.')) =>
  BigInt(whole + fraction.padEnd(20, '0'));
// The test server's collation is C, which is also SQLite's order.
const byBytes = (a: any, b: any) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The order of models, from first principles. */
function compare(name: string, a: any, b: any): number {
  if (/decimal/i.test(name) && typeof a === 'string') return sign(unitsOf(a), unitsOf(b));
  if (a instanceof Opaque) return compare(name, a.reveal(), b.reveal());
  if (typeof a === 'string' || a instanceof Uint8Array) return byBytes(a, b);
  return a.constructor.compare ? a.constructor.compare(a, b) : sign(a, b);
}

const plain = (model: any): unknown =>
  model instanceof Opaque ? model.reveal() : /Temporal|URL/.test(model[Symbol.toStringTag]) ? String(model) : model;
const same = (a: unknown, b: unknown) => isDeepStrictEqual(plain(a), plain(b));

function holds(name: string, model: any, { operator, operand }: Filter) {
  if (operator === 'eq') return same(model, operand);
  if (operator === 'in') return operand.some((item: unknown) => same(model, item));
  if (operator === 'between') return compare(name, model, operand[0]) >= 0 && compare(name, model, operand[1]) <= 0;
  if (operator === 'includes')
    return typeof model === 'number' ? (model & operand) === operand : [...model].includes(operand);
  const order = compare(name, model, operand);
  return { gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[operator];
}

const LISTS = ['array', 'set', 'delimited', 'flagsAsString', 'flagsAsInt', 'simpleArray', 'namedFlags'];
const UNORDERED = [
  ...['json', 'money', 'withLegacy', 'flagsAsString', 'object', 'array', 'set', 'record', 'union', 'delimited', 'url'],
  ...['numberAsString', 'signedBytes', 'guidAsBytes', 'bytesAsBase64', 'zonedDateTime', 'duration'],
  ...['sqlType', 'simpleArray', 'namedFlags'],
];
const UNORDERED_ON_SQLITE = {
  column: ['wideDecimal', 'bigintAsDecimal', 'anyDecimal'],
  field: ['wideDecimal', 'bigintAsDecimal', 'anyDecimal', 'bytes', 'bigintAsBytes', 'uuidAsBytes'],
};

onEachStore((open, database) => {
  it.each(Object.keys(CATALOGUE))('filters and sorts %s as memory does, in a column and in a field', async (name) => {
    const [converter] = CATALOGUE[name]!;
    const samples: any[] = samplesOf(name, 12);
    // Some models are in no row, some in two, and one row is NULL.
    const models = [...samples.slice(0, 9), samples[0], samples[3], null];
    const store = await open({ value: converter, key: c.object({ inner: c.object({ value: converter }) }) });
    await store.insert(models.map((value) => ({ value, key: value === null ? null : { inner: { value } } })));

    const model = fc.constantFrom(...samples);
    const items = samples.flatMap((sample) =>
      typeof sample === 'number' ? [sample] : LISTS.includes(name) ? [...sample] : [],
    );
    const conditions = fc.oneof(
      fc.tuple(fc.constantFrom('eq', 'eq', 'gt', 'gte', 'lt', 'lte'), model),
      fc.tuple(fc.constant('in'), fc.array(model, { minLength: 1, maxLength: 3 })),
      fc.tuple(fc.constant('between'), fc.tuple(model, model)),
      ...(LISTS.includes(name) ? [fc.tuple(fc.constant('includes'), fc.constantFrom(...items))] : []),
    );
    const filters = fc.sample(fc.tuple(conditions, fc.boolean()), { seed: SEED, numRuns: 24 });

    for (const [place, at] of [
      ['column', ['value']],
      ['field', ['key', 'inner', 'value']],
    ] as const) {
      const isOrdered =
        !UNORDERED.includes(name) && (database.isPostgres || !UNORDERED_ON_SQLITE[place].includes(name));
      const read = models.map((value) => (name === 'nullAs' && place === 'column' ? (value ?? 0) : value));
      for (const [[operator, operand], not] of filters) {
        const filter = { at: [...at], operator, operand, not } as Filter;
        const isRefused = !isOrdered && !['eq', 'in', 'includes'].includes(operator);
        const ids = () =>
          read.flatMap((value, index) => (value !== null && holds(name, value, filter) !== not ? index + 1 : []));
        for (const find of [store.find, store.findByText]) {
          const finding = find?.(filter)?.catch((error) => (error instanceof c.ConversionError ? error.code : error));
          if (!finding) continue;
          expect(await finding, `${find!.name}: ${not ? 'not ' : ''}${operator} on a ${place}`).toEqual(
            isRefused ? 'UNSUPPORTED_FILTER' : ids(),
          );
        }
      }
      if (!isOrdered) {
        await expect(store.sorted([...at])).rejects.toMatchObject({ code: 'UNSUPPORTED_FILTER' });
        continue;
      }
      const present = read.flatMap((value, index) => (value === null ? [] : index + 1));
      expect((await store.sorted([...at])).filter((id) => present.includes(id))).toEqual(
        present.toSorted((a, b) => compare(name, read[a - 1], read[b - 1])),
      );
    }
  });
});
