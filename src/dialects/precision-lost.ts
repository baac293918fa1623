import type { ConversionError } from '../core/conversion-error.js';
import { refusal } from '../core/refusals.js';

/** For a value that the driver or ORM may already have changed on its way here. */
export function precisionLost(found: unknown, expected: string): ConversionError {
  return refusal(
    'SETUP_REQUIRED',
    found,
    `${expected}, since the driver may have changed this one`,
    'Pass the db or DataSource to withConverters(). In raw SQL, cast the value to text.',
  );
}
