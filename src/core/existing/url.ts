import { instanceCheck } from '../compose/value-object.js';
import type { Converter } from '../converter.js';
import { scalar } from '../define.js';
import { checkText } from '../formats/unicode.js';
import { checkNoOptions } from '../options.js';
import { refusal } from '../refusals.js';

/**
 * An absolute `URL` as its `href`.
 *
 * @example
 * c.url().encode(new URL('https://example.com')); // 'https://example.com/'
 */
export function url(...extra: []): Converter<URL, string> {
  checkNoOptions('url', extra);
  const checkUrl = instanceCheck(URL);
  return scalar<URL, string>({
    storage: { kind: 'text' },
    queryable: 'equality',
    shape: { layout: { name: 'url' } },
    model: { modelClass: URL },
    encode: (model) => checkUrl(model).href,
    decode(stored) {
      const text = checkText(stored);
      try {
        return new URL(text);
      } catch {
        throw refusal('INVALID_FORMAT', text, 'an absolute URL', 'Add its scheme, or use text().');
      }
    },
    snapshot: (model) => new URL(checkUrl(model).href),
  });
}
