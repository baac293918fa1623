import type { AnyConverter, Converter, Given } from '../core/converter.js';
import { fromJson, toJson } from '../core/documents/http.js';
import { identityWriter } from '../core/documents/json-spelling.js';
import { canonicalJson } from '../core/documents/json-value.js';
import { preview, shorten } from '../core/preview.js';
import { checkConverter } from '../core/traits.js';
import { failure } from './failure.js';
import { differenceBetween, sharedState } from './object-graph.js';

/**
 * Checks a converter against samples, in any test runner. It throws if a sample does not read back as itself, if
 * `equals` takes two different samples for one, or if a snapshot shares state with its model. Give at least two
 * samples that differ, each in the form in which it reads back.
 *
 * @example
 * assertRoundTrip(email, [Email.parse('a@example.com'), Email.parse('b@example.com')]);
 */
export function assertRoundTrip<Model>(converter: Converter<Model>, samples: readonly Given<Model>[]): void {
  checkConverter(converter);
  if (samples.length === 0) throw failure('There are no samples, so nothing was checked.');
  const stored = samples.map((sample, index) => {
    try {
      checkSample(converter, sample);
      return storedForm(converter, sample);
    } catch (cause) {
      throw failure(`Sample ${index} (${preview(sample)}): ${(cause as Error).message}`, cause);
    }
  });
  samples.forEach((a, first) => {
    samples.forEach((b, second) => {
      const problem = first === second ? undefined : pairProblem(converter, a, b, stored[first] === stored[second]);
      if (problem) throw failure(`Samples ${first} and ${second}: ${problem}`);
    });
  });
}

function checkSample(converter: AnyConverter, sample: unknown): void {
  const written = storedForm(converter, sample);
  const copies = {
    'The decoded value': converter.decode(converter.encode(sample)),
    'The value read from JSON': fromJson(converter, JSON.parse(JSON.stringify(toJson(converter, sample)))),
    'The snapshot': converter.snapshot(sample),
  };
  for (const [name, copy] of Object.entries(copies)) {
    // The converter's own equals cannot judge this, since by default it compares encodings.
    const difference = differenceBetween(sample, copy);
    if (difference) throw failure(`${name} is not the sample: ${difference}. Something is lost on the way.`);
    const again = storedForm(converter, copy);
    if (again !== written)
      throw failure(`${name} is stored as ${shorten(again)}, but the sample as ${shorten(written)}.`);
    if (!converter.equals(sample, copy) || !converter.equals(copy, sample)) {
      throw failure(`${name} does not equal the sample, so every save would write it.`);
    }
  }
  const shared = sharedState(sample, copies['The snapshot']);
  if (shared) throw failure(`The snapshot shares ${shared} with the model, so a change there would go unnoticed.`);
}

function pairProblem(converter: AnyConverter, a: unknown, b: unknown, isStoredAlike: boolean): string | undefined {
  if (isStoredAlike || !converter.equals(a, b)) return undefined;
  return 'They are stored differently, but equals finds them equal, so a save would miss that change.';
}

function storedForm(converter: AnyConverter, model: unknown): string {
  return canonicalJson(identityWriter(converter)(model) ?? null);
}
