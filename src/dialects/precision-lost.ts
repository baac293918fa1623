import type { ConversionError } from '../core/conversion-error.js';
import { refusal } from '../core/refusals.js';

/** For a value that the driver or ORM may already have changed on its way here. */
export function precisionLost(found: unknown, expected: string): ConversionError {
  return refusal(
    'SETUP_REQUIRED',
    found,
    `${expected}, since the driver may have changed this one`,
    'Select the column itself, from a db or DataSource that went through withConverters(), or cast the value to text.',
  );
}
