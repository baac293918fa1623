/** An object that acts as `base`, apart from `changes`. The base is left as it is. */
export function derive<Base extends object>(base: Base, changes: Partial<Base>): Base {
  return Object.create(base, Object.getOwnPropertyDescriptors(changes)) as Base;
}
