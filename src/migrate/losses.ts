import type { AnyConverter } from '../core/converter.js';
import { childrenOf } from '../core/format.js';
import { preview } from '../core/preview.js';
import { unlessRefused } from '../core/refusals.js';
import { traitsOf, type ReadEvent } from '../core/traits.js';
import { columnError } from '../dialects/column-codec.js';
import type { Reading, StoredForm } from './stored-form.js';

const READS_AS_ANOTHER = 'Found a value that would read back as another. Check that the new converter keeps all of it.';

/** Refuses to put `written` in place of what was read, if any of that would be gone. */
export function checkNothingLost(from: StoredForm, to: StoredForm, { model, events }: Reading, written: unknown): void {
  const back = written === null ? { model: null, events: [] } : to.read(written);
  for (const event of events) {
    const problem = lossIn(event, back, to.codec.converter);
    if (problem) throw columnError(to.codec, 'PRECISION_LOSS', problem);
  }
  if (model === back.model) return;
  // The old converter is asked too, since the new one finds equal whatever it cannot tell apart.
  if (
    to.codec.equals(model, back.model) &&
    (from === to || isSameTo({ equals: from.codec.equals, encode: from.codec.write }, model, back.model))
  )
    return;
  throw columnError(to.codec, 'PRECISION_LOSS', READS_AS_ANOTHER);
}

function lossIn(event: ReadEvent, back: Reading, to: AnyConverter): string | undefined {
  switch (event.kind) {
    case 'dropped digits':
      return 'Found digits finer than a millisecond, which a Date would lose. Convert with temporal(), or round them first.';
    case 'older format': {
      const { older, current, model } = event;
      return isSameTo(older, model, current.decode(current.encode(model))) ? undefined : READS_AS_ANOTHER;
    }
    case 'unknown key': {
      if (back.events.some((other) => 'key' in other && other.key === event.key) || declares(to, event.key))
        return undefined;
      const key = traitsOf(to).secrecy ? 'a key' : `the key ${preview(event.key)}`;
      return `Found ${key}, which no converter declares and the new value would lack. Declare it in the old converter.`;
    }
    case 'current ciphertext':
    case 'outdated ciphertext':
      return undefined;
  }
}

/** An old converter that only reads cannot compare at all, and has no say. */
function isSameTo(judge: Pick<AnyConverter, 'equals' | 'encode'>, model: unknown, back: unknown): boolean {
  return (
    unlessRefused<boolean | undefined>(() => judge.equals(model, back), undefined) ??
    !unlessRefused(() => (judge.encode(model), true), false)
  );
}

function declares(converter: AnyConverter, key: string): boolean {
  const { fields, layout } = traitsOf(converter).shape;
  const inside = [...childrenOf(converter).values(), layout?.encryption?.inner, layout?.formats?.[0]];
  return !!fields?.has(key) || inside.some((child) => child && declares(child, key));
}
