/* eslint-disable */ // @ts-nocheck
// Keys as the daemon places them, in shares of their container.

import { element } from "./common.js";

export function keyNode({ id, label, note, box }, tag, role) {
  const action = id.split(":")[0];
  const kind = ["group", "word"].includes(action) ? action : ["say", "drop", "again"].includes(action) ? "phrase" : label.length === 1 ? "glyph" : "action";
  const node = element(tag, `${role} ${kind}`);
  const face = node.appendChild(element("span", "face"));
  face.append(element("span", "", label), element("small", "", note));
  const shares = { left: box.x, top: box.y, width: box.width, height: box.height };
  for (const [side, share] of Object.entries(shares)) node.style[side] = `${100 * share}%`;
  return node;
}

// Returns the nodes by key. They are made anew only if the keys have changed.
export function keyboardIn(container, onPress = null) {
  const nodes = new Map();
  return (keys) => {
    const drawn = JSON.stringify(keys);
    if (drawn === container.dataset.drawn) return nodes;
    container.dataset.drawn = drawn;
    nodes.clear();
    for (const key of keys) {
      const node = keyNode(key, onPress ? "button" : "div", "key");
      node.dataset.key = key.id;
      node.onclick = () => onPress?.(key.id);
      nodes.set(key.id, node);
    }
    container.replaceChildren(...nodes.values());
    return nodes;
  };
}
