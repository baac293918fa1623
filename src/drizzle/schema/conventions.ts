import type { AnyConverter } from '../../core/converter.js';
import { checkConverter } from '../../core/traits.js';

export function namedBuilders<Builder>(
  converters: Readonly<Record<string, AnyConverter>>,
  converted: (name: string, converter: AnyConverter) => Builder,
): Record<string, (name?: string) => Builder> {
  const entries = Object.entries(converters).map(([key, converter]) => {
    checkConverter(converter);
    return [key, (name = '') => converted(name, converter)] as const;
  });
  return Object.fromEntries(entries);
}
