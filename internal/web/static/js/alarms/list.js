/**
 * Returns a function that shows items in a list. An item's element stays where
 * it is for as long as the item does, so updates do not disturb the keyboard.
 * @template {{id: string | number}} Item
 * @param {HTMLElement} list
 * @param {HTMLElement} refuge takes the focus from an element that goes
 * @param {(item: Item) => {element: HTMLElement, update?: (item: Item) => void}} create
 */
export function liveList(list, refuge, create) {
  /** @type {Map<Item["id"], ReturnType<typeof create>>} */
  const shown = new Map();
  /** @param {Item[]} items */
  return (items) => {
    const wanted = new Set(items.map(({ id }) => id));
    for (const [id, { element }] of shown) {
      if (wanted.has(id)) continue;
      if (element.contains(document.activeElement)) refuge.focus({ preventScroll: true });
      element.remove();
      shown.delete(id);
    }
    let next = list.firstElementChild;
    for (const item of items) {
      const row = shown.get(item.id) ?? create(item);
      shown.set(item.id, row);
      row.update?.(item);
      if (row.element === next) next = next.nextElementSibling;
      else list.insertBefore(row.element, next);
    }
  };
}

/**
 * Sets an element's text only if it differs, which spares selections and screen readers.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
