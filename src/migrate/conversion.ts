import { ConversionError, partsOf } from '../core/conversion-error.js';
import { sameJson } from '../core/documents/json-value.js';
import { discreet } from '../core/discretion.js';
import { formatOf } from '../core/format.js';
import { isUnreadable, unlessRefused } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import { columnError, locating } from '../dialects/column-codec.js';
import { checkSameEnums } from './enum-versions.js';
import { checkNothingLost } from './losses.js';
import type { ConvertOptions } from './options.js';
import type { Reading, StoredForm } from './stored-form.js';
import { foundIn } from './table.js';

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

/** What is about to be encrypted is a secret already, and what has just been decrypted still is. */
export function isSecret({ from, to }: Pick<ConvertOptions, 'from' | 'to'>): boolean {
  return [from, to].some((converter) => traitsOf(converter).secrecy);
}

export function conversionOf(from: StoredForm, to: StoredForm): Conversion {
  const [source, target] = [traitsOf(from.codec.converter), traitsOf(to.codec.converter)];
  locating(to.codec.location)(() => checkSameEnums(from.codec.converter, to.codec.converter))(undefined);
  const readOld = (raw: unknown): Reading => {
    try {
      return from.read(raw);
    } catch (error) {
      if (
        !isUnreadable(error) ||
        target.secrecy ||
        !unlessRefused(() => to.isSame(raw, to.write(to.read(raw).model)), false)
      )
        throw error;
      const problem = `${partsOf(error).problem} It is a value of the new converter, so the column may have been converted already.`;
      throw new ConversionError(error.code, problem, partsOf(error));
    }
  };
  const checked = (raw: unknown): { model: unknown; written: unknown } => {
    if (target.search.claims?.(raw) && !source.search.claims?.(raw)) {
      throw columnError(
        to.codec,
        'UNSUPPORTED',
        'Found a value that is encrypted already. The column may have been converted.',
      );
    }
    const reading = readOld(raw);
    const written = to.write(reading.model);
    checkNothingLost(from, to, reading, written);
    return { model: reading.model, written };
  };
  const converted = locating(to.codec.location)(discreet(source.secrecy ?? target.secrecy, checked));
  const [oldFormat, newFormat] = [formatOf(from.codec.converter), formatOf(to.codec.converter)];
  const isPlain = !source.model.isMapped && !target.model.isMapped;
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
      !!(source.model.isPlainNumber && target.model.isPlainNumber) ||
      (isPlain && sameJson({ ...oldFormat, maxLength: 0 }, { ...newFormat, maxLength: 0 })),
  };
}
