import { tagOf } from './built-in-objects.js';
import { invalidDefinition, refusal } from './refusals.js';
import { isConverter } from './traits.js';

type OptionType = 'boolean' | 'number' | 'string' | 'object' | 'function';

/** The JavaScript types that each option may have. */
type OptionTypes<Options> = { readonly [Key in keyof Options]-?: OptionType | readonly OptionType[] };

/**
 * Refuses options that would be ignored or misread: another argument in their place, a value of the wrong type, or a
 * misspelled name. Unrelated keys pass, since an application may share one object with its ORM.
 */
export function checkedOptions<Options extends object>(
  factory: string,
  given: Options | undefined,
  types: OptionTypes<Options>,
): Options {
  if (given == null) return {} as Options;
  const names = Object.keys(types);
  if (!/^(?:Object|Module)$/.test(tagOf(given)) || isConverter(given) || '~standard' in given) {
    const expected = names.length > 0 ? `the options { ${names.join(', ')} }` : 'no such argument';
    // Never the value itself, which could be a key.
    const found = isConverter(given)
      ? 'a converter'
      : '~standard' in Object(given)
        ? 'a schema'
        : `a value of type ${tagOf(given).toLowerCase()}`;
    throw invalidDefinition(`Found ${found}, expected ${expected}. Check the arguments of ${factory}().`);
  }
  const values = given as Record<string, unknown>;
  for (const [name, type] of Object.entries<OptionType | readonly OptionType[]>(types)) {
    const allowed: readonly string[] = [type].flat();
    if (values[name] == null) {
      const typo = Object.keys(values).find(
        (key) => !names.includes(key) && isNear(key, name) && allowed.includes(typeof values[key]),
      );
      if (typo) throw refusal('INVALID_DEFINITION', typo, `the option ${name}`, `Correct the call of ${factory}().`);
    } else if (!allowed.includes(typeof values[name])) {
      const problem = `Found a value of type ${typeof values[name]}, expected ${allowed.join(' or ')}.`;
      throw invalidDefinition(`${problem} Correct the ${name} option of ${factory}().`);
    }
  }
  return given;
}

/** For what follows a factory's last parameter. */
export function checkNoOptions(factory: string, [given, list]: readonly unknown[]): void {
  // As in `converters.map(c.optional)`.
  if (typeof given === 'number' && Array.isArray(list)) return;
  checkedOptions(factory, given as object | undefined, {});
}

export function checkWholeOption(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw refusal('INVALID_DEFINITION', value, `a whole number from ${min} to ${max}`, `Correct the ${name} option.`);
  }
}

export function checkChoiceOption(name: string, value: unknown, choices: readonly string[]): void {
  if (!choices.includes(value as string)) {
    throw refusal('INVALID_DEFINITION', value, `one of ${choices.join(', ')}`, `Correct the ${name} option.`);
  }
}

/** Whether two names differ only in case, separators, a plural, or one slip of the finger. */
function isNear(typed: string, name: string): boolean {
  const [a = '', b = ''] = [typed, name].map((text) => text.toLowerCase().replace(/[-_]/g, ''));
  let same = 0;
  while (same < a.length && a[same] === b[same]) same++;
  const [restA, restB] = [a.slice(same), b.slice(same)];
  const isSwapped = restA[0] === restB[1] && restA[1] === restB[0] && restA.slice(2) === restB.slice(2);
  return (
    isSwapped || restB === `${restA}es` || [restA, restA.slice(1)].includes(restB.slice(1)) || restA.slice(1) === restB
  );
}
