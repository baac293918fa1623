import { ConversionError, partsOf, type PathSegment } from './conversion-error.js';
import type { AnyConverter } from './converter.js';
import { traitsOf } from './traits.js';

const WITHHELD =
  'Found a secret value that its converter refuses. The reason is withheld, since it could show the value. ' +
  'To see it, run the converter without encrypted().';

/**
 * If `isSecret`, wraps an operation so that its failures show nothing of the value: not in the message, not in a cause,
 * and not in the path, of which only what `shape` declares is kept.
 */
export function discreet<Args extends unknown[], Result>(
  isSecret: unknown,
  operation: (...args: Args) => Result,
  shape?: AnyConverter,
): (...args: Args) => Result {
  if (!isSecret) return operation;
  return (...args) => {
    try {
      return operation(...args);
    } catch (error) {
      throw withheld(error, shape);
    }
  };
}

/** For a document that holds a secret. A failure of the whole could show it, while one with a path is its field's own. */
export function discreetAtTop<Args extends unknown[], Result>(
  isSecret: unknown,
  operation: (...args: Args) => Result,
): (...args: Args) => Result {
  if (!isSecret) return operation;
  return (...args) => {
    try {
      return operation(...args);
    } catch (error) {
      throw error instanceof ConversionError && error.path === undefined ? withheld(error) : error;
    }
  };
}

/** The same failure, with nothing of its value. */
export function withheld(error: unknown, shape?: AnyConverter): ConversionError {
  const isOurs = error instanceof ConversionError;
  const { discreetly = WITHHELD, segments = [] } = isOurs ? partsOf(error) : {};
  const details = { discreetly, segments: declaredPart(segments, shape) };
  return new ConversionError(isOurs ? error.code : 'CALLBACK_FAILED', discreetly, details);
}

function declaredPart([first, ...rest]: readonly PathSegment[], shape: AnyConverter | undefined): PathSegment[] {
  if (first === undefined || !shape) return [];
  const { fields, items } = traitsOf(shape).shape;
  const child = typeof first === 'number' ? items : fields?.get(first);
  return child ? [first, ...declaredPart(rest, child)] : [];
}
