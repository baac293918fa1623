import * as c from 'orm-converters';
import { assertRoundTrip } from 'orm-converters/testing';
import { expect, it } from 'vitest';
import { Email, email } from '../support/domain.js';

class Point {
  constructor(
    public x: number,
    public y: number,
  ) {}
}
class Secret {
  #text: string;
  constructor(text: string) {
    this.#text = text;
  }
  get text() {
    return this.#text;
  }
}
const pair = { encode: ({ x, y }: Point) => [x, y], decode: ([x, y]: number[]) => new Point(x!, y!) };
const point = (changes: Partial<c.Mapping<Point, number[]>>) =>
  c.valueObject(Point, c.array(c.float()), { ...pair, ...changes });
const points = [new Point(1, 2), new Point(1, 3.5)];

it('passes a sound converter', () => {
  expect(() => assertRoundTrip(point({}), points)).not.toThrow();
  expect(() => assertRoundTrip(email, [Email.parse('a@b'), Email.parse('c@d')])).not.toThrow();
});

it.each<[string, c.Converter<any>, unknown[], RegExp]>([
  ['a lossy encode', point({ encode: ({ x, y }) => [x, Math.round(y)] }), points, /Sample 1.*at y, 3.5 became 4/],
  ['a lossy primitive', c.converter(c.int(), { encode: Math.round, decode: Number }), [1.5], /1.5 became 2/],
  [
    'a loss in a private field',
    c.valueObject(Secret, c.text(), { encode: ({ text }) => text.toLowerCase(), decode: (text) => new Secret(text) }),
    [new Secret('A')],
    /"A" became "a"/,
  ],
  [
    'a lost class',
    c.converter(c.array(c.float()), { ...pair, decode: ([x, y]) => ({ x, y }) as Point }),
    points,
    /Point became an object/,
  ],
  [
    'an equals that misses a change',
    point({ equals: (a, b) => a.x === b.x }),
    points,
    /Samples 0 and 1.*miss that change/,
  ],
  ['an equals by identity', point({ equals: (a, b) => a === b }), points, /every save would write it/],
  ['a snapshot that is the model', point({ snapshot: (model) => model }), points, /shares the whole object/],
  [
    'a shallow snapshot',
    c.converter(c.json<any>(), { encode: (m: any) => m, decode: (m) => m, snapshot: (m) => ({ ...m }) }),
    [{ tags: ['a'] }],
    /shares tags/,
  ],
  ['a sample that is refused', c.int(), [1, 1.5], /Sample 1.*whole number/],
  ['no samples', c.int(), [], /no samples/],
])('catches %s', (_, converter, samples, message) => {
  expect(() => assertRoundTrip(converter, samples)).toThrow(message);
});

it('lets a frozen model be its own snapshot', () => {
  expect(() => assertRoundTrip(point({ snapshot: (model) => model }), [Object.freeze(new Point(1, 2))])).not.toThrow();
});
