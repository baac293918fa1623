import { sameJson } from '../core/documents/json-value.js';
import { discreet } from '../core/discretion.js';
import { formatOf } from '../core/format.js';
import { unlessRefused } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import { columnError, locating } from '../dialects/column-codec.js';
import { hasDroppedDigits, type StoredForm } from './stored-form.js';
import { foundIn } from './table-column.js';

/** From one stored form to another, exactly or not at all. */
export interface Conversion {
  readonly from: StoredForm;
  readonly to: StoredForm;
  convert(this: void, raw: unknown): unknown;
  /** The new default for an old one, as SQL. */
  convertDefault(this: void, raw: unknown): string;
  /** Whether SQL that makes an old value, such as `now()`, also makes a new one. */
  readonly keepsMeaning: boolean;
}

export function conversionOf(from: StoredForm, to: StoredForm): Conversion {
  const [source, target] = [traitsOf(from.codec.converter), traitsOf(to.codec.converter)];
  const checked = (raw: unknown): { model: unknown; written: unknown } => {
    if (target.claims?.(raw) && !source.claims?.(raw)) {
      throw columnError(
        to.codec,
        'UNSUPPORTED',
        'Found a value that is encrypted already. The column may have been converted.',
      );
    }
    const reading = from.read(raw);
    if (hasDroppedDigits(reading)) {
      const problem =
        'Found digits finer than a millisecond, which a Date would lose. Convert with temporal(), or round them first.';
      throw columnError(from.codec, 'PRECISION_LOSS', problem);
    }
    const written = to.write(reading.model);
    checkReadsBack(from, to, reading.model, written);
    return { model: reading.model, written };
  };
  // What is about to be encrypted is a secret already.
  const converted = locating(to.codec.location)(discreet(target.secrecy, checked));
  const [oldFormat, newFormat] = [formatOf(from.codec.converter), formatOf(to.codec.converter)];
  const isPlain = !source.isMapped && !target.isMapped;
  return {
    from,
    to,
    convert: (raw) => converted(raw).written,
    convertDefault(raw) {
      try {
        return to.codec.literal(converted(raw).model);
      } catch (error) {
        throw foundIn(error, "the column's default");
      }
    },
    keepsMeaning:
      from.codec.converter === to.codec.converter ||
      !!(source.isPlainNumber && target.isPlainNumber) ||
      (isPlain && sameJson({ ...oldFormat, maxLength: 0 }, { ...newFormat, maxLength: 0 })),
  };
}

/** The old converter is asked too, since the new one finds equal whatever it cannot tell apart. */
export function checkReadsBack(from: StoredForm, to: StoredForm, model: unknown, written: unknown): void {
  const back = written === null ? null : to.read(written).model;
  // An old converter that only reads cannot compare at all.
  const isSameToOld = (): boolean =>
    unlessRefused<boolean | undefined>(() => from.codec.equals(model, back), undefined) ??
    !unlessRefused(() => from.codec.equals(model, model), false);
  if (model === back || (to.codec.equals(model, back) && (from === to || isSameToOld()))) return;
  const problem = 'Found a value that would read back as another. Check that the new converter keeps all of it.';
  throw columnError(to.codec, 'PRECISION_LOSS', problem);
}
