import type { AnyConverter } from '../core/converter.js';
import { childrenOf } from '../core/format.js';
import { invalidDefinition } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';

/** A conversion goes by a member's value. Between two versions of an enum, that can be another member's now. */
export function checkSameEnums(from: AnyConverter, to: AnyConverter): void {
  // The application's own functions may do the translating.
  if (traitsOf(from).model.isMapped || traitsOf(to).model.isMapped) return;
  const [source, target] = [traitsOf(from).shape, traitsOf(to).shape];
  const [before, now] = [[...(source.layout?.members?.values() ?? [])], [...(target.layout?.members?.values() ?? [])]];
  for (const { name, value } of before) {
    const namesake = now.find((member) => member.name === name);
    if (!namesake || namesake.value === value) continue;
    throw invalidDefinition(
      `Found two versions of an enum, in which ${name} has different values. Build both converters on the new ` +
        'enum, and give `from` the old stored forms with its numbers or names option.',
    );
  }
  for (const wrapped of [source.layout?.encryption?.inner, ...(source.layout?.formats ?? [])])
    if (wrapped) checkSameEnums(wrapped, to);
  for (const wrapped of [target.layout?.encryption?.inner, target.layout?.formats?.[0]])
    if (wrapped) checkSameEnums(from, wrapped);
  const children = childrenOf(to);
  for (const [key, child] of childrenOf(from))
    if (children.has(key)) checkSameEnums(child, children.get(key) as AnyConverter);
}
