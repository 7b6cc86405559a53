/** Takes `item` out of `list`, and returns whether it was there. */
export function removeItem<Item>(list: Item[], item: Item): boolean {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
  return index >= 0;
}
