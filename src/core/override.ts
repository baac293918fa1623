import { ConversionError } from './conversion-error.js';

/**
 * Replaces a method on one object of an ORM, never on a prototype that the ORM owns. A method that is not there is an
 * error, so an unknown version fails at set-up.
 */
export function override<Target extends object, Name extends keyof Target & string>(
  target: Target,
  name: Name,
  replace: (original: Target[Name]) => Target[Name],
): void {
  const original = target[name];
  if (typeof original !== 'function') throw unknownInternals(`no method ${name}`);
  Object.defineProperty(target, name, { value: replace(original), configurable: true, writable: true });
}

export function unknownInternals(found: string): ConversionError {
  return new ConversionError(
    'UNSUPPORTED',
    `Found ${found} in the ORM, expected the internals that withConverters rests on. ` +
      "Install a version from orm-converters' peerDependencies.",
  );
}
