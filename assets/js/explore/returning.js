/* Which of Explore's own keys still hold when one comes back from another page. */

/** `left` and `now` each have the link's `keys`, the `subject` and the encoded `selection`. */
export function keysOnReturn(left, now, sharedKeys) {
  if (left.subject !== now.subject) return {};
  const changed = sharedKeys.filter((key) => !["v", "review"].includes(key) && left.keys[key] !== now.keys[key]);
  const stale = [
    ...(changed.length ? ["window"] : []), // another fit has other axes
    ...(changed.includes("within") ? ["levels"] : []),
    ...(now.selection && now.selection !== left.selection ? ["window", "levels", "only"] : []), // these could hide it
  ];
  return Object.fromEntries(Object.entries(left.keys).filter(([key]) => !sharedKeys.includes(key) && !stale.includes(key)));
}
