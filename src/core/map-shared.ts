/** Like `map`, but returns the same array if no item changed. */
export function mapShared<Item>(items: readonly Item[], map: (item: Item) => Item): readonly Item[] {
  let result: Item[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const item = items[index] as Item;
    const mapped = map(item);
    if (!Object.is(mapped, item)) (result ??= items.slice())[index] = mapped;
  }
  return result ?? items;
}
