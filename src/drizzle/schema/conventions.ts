import type { AnyConverter } from '../../core/converter.js';
import { checkConverter } from '../../core/traits.js';
import type { ColumnOptions } from './converted-column.js';

/** `converted` for one converter. */
export interface NamedBuilder<Builder> {
  (options: ColumnOptions): Builder;
  (name?: string, options?: ColumnOptions): Builder;
}

export function namedBuilders<Builder>(
  converters: Readonly<Record<string, AnyConverter>>,
  converted: (name: string, converter: AnyConverter, options?: ColumnOptions) => Builder,
): Record<string, NamedBuilder<Builder>> {
  const entries = Object.entries(converters).map(([key, converter]) => {
    checkConverter(converter);
    const build = (first: string | ColumnOptions = '', options?: ColumnOptions): Builder =>
      typeof first === 'string' ? converted(first, converter, options) : converted('', converter, first);
    return [key, build] as const;
  });
  return Object.fromEntries(entries);
}
