import fc from 'fast-check';
import * as c from 'orm-converters';
import { assertRoundTrip } from 'orm-converters/testing';
import { describe, expect, it } from 'vitest';
import { columnCodec } from '../../src/dialects/column-codec.js';
import { arrayCodec } from '../../src/dialects/postgres/arrays.js';
import { postgres } from '../../src/dialects/postgres/index.js';
import { sqlite } from '../../src/dialects/sqlite/index.js';
import { CATALOGUE, samplesOf, SEED } from '../support/catalogue.js';

const junk = fc.anything({
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withTypedArray: true,
  withNullPrototype: true,
  stringUnit: 'binary',
});

/** Valid stored text with a piece cut out or put in, which reaches deeper into a parser than noise does. */
function damaged(texts: string[]) {
  const piece = fc.string({ unit: fc.constantFrom(...'0123456789-+.:,;eETZ {}[]"\\\0\ud800'), maxLength: 4 });
  return fc
    .tuple(fc.constantFrom(...texts), fc.nat(40), fc.nat(3), piece)
    .map(([text, at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut));
}

describe.each(Object.entries(CATALOGUE))('%s', (name, [converter]) => {
  const samples = samplesOf(name);

  it('passes assertRoundTrip', () => expect(() => assertRoundTrip(converter, samples)).not.toThrow());

  it('reads any stored value as a model that can be written, or refuses it with a ConversionError', () => {
    const codecs = [columnCodec(converter, sqlite, {}), columnCodec(converter, postgres, {})];
    const list = arrayCodec(codecs[1]!);
    const texts = samples.flatMap((model) => [String(codecs[0]!.write(model)), String(list.write([model, null]))]);
    const readers = [converter.decode, (raw: unknown) => c.fromJson(converter, raw), ...codecs.map(({ read }) => read)];
    const check = (raw: unknown) => {
      for (const read of [...readers, (text: unknown) => (list.read(text) as unknown[] | null)?.[0]]) {
        let model;
        try {
          model = read(raw);
        } catch (error) {
          if (error instanceof c.ConversionError) continue;
          throw error;
        }
        if (model != null) expect(converter.equals(model, converter.decode(converter.encode(model)))).toBe(true);
      }
    };
    fc.assert(fc.property(fc.oneof(junk, damaged(texts), damaged(texts)), check), { seed: SEED, numRuns: 400 });
  });
});
