import { spellDay } from '../base/date-only.js';
import { spellTime } from '../base/time-only.js';
import { isDate, tagOf } from '../built-in-objects.js';
import { ConversionError } from '../conversion-error.js';
import type { Converter, Given, StorageKind } from '../converter.js';
import { scalar } from '../define.js';
import { formatMoment, parseMoment } from '../formats/moment.js';
import { checkText } from '../formats/unicode.js';
import { checkNoOptions } from '../options.js';
import { preview } from '../preview.js';
import { refusal, wrongType } from '../refusals.js';
import type { ClassOf } from '../traits.js';

interface Format {
  readonly kind: StorageKind;
  /** Checks a text and gives our one spelling of it, which Temporal reads. */
  readonly spell: (text: unknown) => string;
}

// No column type keeps a zone's name, and an interval does not keep 90 minutes apart from an hour and a half.
const FORMATS: Partial<Record<string, Format>> = {
  'Temporal.Instant': { kind: 'timestamp', spell: (text) => `${formatMoment(parseMoment(text), 3)}Z` },
  'Temporal.PlainDate': { kind: 'date', spell: spellDay },
  'Temporal.PlainTime': { kind: 'time', spell: spellTime },
  'Temporal.PlainDateTime': { kind: 'dateTime', spell: spellWallClock },
  'Temporal.ZonedDateTime': { kind: 'text', spell: checkText },
  'Temporal.Duration': { kind: 'text', spell: checkText },
};

/**
 * An `Instant`, `PlainDate`, `PlainTime`, `PlainDateTime`, `ZonedDateTime` or `Duration`, native or from a polyfill.
 * Postgres holds microseconds, and finer digits are refused there.
 *
 * @example
 * c.temporal(Temporal.Instant).decode('2024-03-09 14:05:00.123456+00').toString(); // '2024-03-09T14:05:00.123456Z'
 */
export function temporal<Model extends { toString(): string }>(
  temporalClass: ClassOf<Model> & { from(text: string): Given<Model> },
  ...extra: []
): Converter<Model, string> {
  checkNoOptions('temporal', extra);
  const tag = tagOf((temporalClass as Partial<typeof temporalClass> | undefined)?.prototype);
  const format = Object.hasOwn(FORMATS, tag) ? FORMATS[tag] : undefined;
  if (!format) {
    const expected = `one of the classes ${Object.keys(FORMATS).join(', ')}`;
    throw refusal('INVALID_DEFINITION', temporalClass, expected, 'Pass the class itself.');
  }
  const { kind, spell } = format;
  return scalar<Model, string>({
    storage: { kind },
    queryable: kind === 'text' ? 'equality' : 'order',
    shape: { layout: kind === 'text' ? { name: tag } : undefined },
    model: { modelClass: temporalClass },
    encode(model) {
      if (tagOf(model) !== tag) throw wrongType(model, `a ${tag}`);
      const text = model.toString();
      if (kind === 'text' || !text.includes('[u-ca=')) return spell(text);
      throw refusal('PRECISION_LOSS', text, 'a date in the ISO calendar', "Call withCalendar('iso8601') first.");
    },
    decode(stored) {
      if (isDate(stored)) {
        const advice = 'Pass the db or DataSource to withConverters(). In raw SQL, cast the value to text.';
        throw refusal('SETUP_REQUIRED', stored, 'text, since a Date has lost digits or its zone', advice);
      }
      const text = spell(stored);
      try {
        return temporalClass.from(text.trim());
      } catch (cause) {
        const problem = `Found ${preview(stored)}, expected a valid ${tag}. Repair the row; this error's cause says why.`;
        throw new ConversionError('INVALID_FORMAT', problem, { cause });
      }
    },
  });
}

function spellWallClock(text: unknown): string {
  const moment = parseMoment(text);
  if (moment.offset === undefined) return formatMoment(moment);
  throw refusal('PRECISION_LOSS', text, 'a date and time with no zone', 'Read it as a Temporal.Instant.');
}
