import fc from 'fast-check';
import * as c from 'orm-converters';
import { expect, it } from 'vitest';
import { SEED } from '../support/catalogue.js';

const outcome = (work: () => unknown) => {
  try {
    return work();
  } catch (error) {
    return (error as c.ConversionError).code;
  }
};
const check = (property: fc.IProperty<any>) => fc.assert(property, { seed: SEED, numRuns: 5000 });
const dates = fc
  .integer({ min: -719_162, max: 2_932_896 })
  .chain((day) => fc.nat(86_399_999).map((ms) => new Date(day * 86_400_000 + ms)));

it('prints and parses a date as the engine does', () => {
  const timestamp = c.timestamp();
  check(
    fc.property(dates, (date) => {
      expect(timestamp.encode(date)).toBe(date.toISOString());
      expect(timestamp.decode(date.toISOString())).toEqual(date);
    }),
  );
});

// A leading space sends a text past the fast path, to the full parser.
it('reads a date, sound or damaged, as the full parser does', () => {
  const timestamp = c.timestamp();
  const ending = fc.constantFrom(
    '',
    'Z',
    '.',
    '.5',
    '.25Z',
    '.123+08',
    '.1234',
    '-03:30',
    '+24',
    '+01:60',
    '+0100',
    '.5-00:00',
    'Z0',
  );
  check(
    fc.property(dates, ending, fc.nat(30), fc.constantFrom(...'0123456789 T:-/x'), (date, end, at, character) => {
      const text = [...(date.toISOString().slice(0, 19) + end)]
        .map((own, index) => (index === at ? character : own))
        .join('');
      expect(outcome(() => timestamp.decode(text))).toEqual(outcome(() => timestamp.decode(` ${text}`)));
    }),
  );
});

it('reads a decimal or an integer as the full parser does', () => {
  const converters = [
    [3, 0],
    [3, 1],
    [2, 2],
  ].map(([precision, scale]) => c.decimal({ precision: precision!, scale: scale! }));
  const texts = fc.string({ unit: fc.constantFrom(...'-.00019'), maxLength: 6 });
  check(
    fc.property(fc.constantFrom<any>(...converters, c.int64()), texts, (converter, text) => {
      expect(outcome(() => converter.decode(text))).toEqual(outcome(() => converter.decode(` ${text}`)));
    }),
  );
});

it('knows the last day of every month', () => {
  for (const year of [1900, 2000, 2023, 2024]) {
    for (let month = 1; month <= 12; month++) {
      const last = new Date(Date.UTC(year, month, 0));
      const dayAfter = last.toISOString().replace(/\d\dT/, `${last.getUTCDate() + 1}T`);
      expect(c.timestamp().decode(last.toISOString())).toEqual(last);
      expect(outcome(() => c.timestamp().decode(dayAfter))).toBe('OUT_OF_RANGE');
    }
  }
});

it('reads a getter that follows the fields of an instance', () => {
  class Box {
    width = 2;
    get area() {
      return this.width ** 2;
    }
  }
  expect(c.object({ width: c.int(), area: c.optional(c.int()) }).encode(new Box())).toEqual({ width: 2, area: 4 });
});
