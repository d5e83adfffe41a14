/* eslint-disable */ // @ts-nocheck
// A choice among the visible LSL streams.

import { draw, element } from "./common.js";

// `none` is the title and details of choosing no stream, if that is on offer.
// `otherwise` says that something outside this list is chosen.
export function showStreams(container, { options, wanted, in_use: inUse, otherwise }, choose, none) {
  const absent = wanted && !options.some((option) => option.wanted);
  const rows = [
    ...(none ? [{ uid: "", name: none[0], details: none[1], wanted: !wanted && !otherwise }] : []),
    ...options,
    ...(absent ? [{ name: wanted, details: "Not visible now. Start its app, or choose another.", wanted: true }] : []),
  ];
  draw(container, [rows, inUse], () =>
    rows.map(({ uid, name, details, wanted: isChosen }) => {
      const row = element("button", "choice");
      row.append(element("b", "", name), element("span", uid === undefined ? "warn" : "soft", details));
      if (uid && uid === inUse) row.firstChild.append(element("small", "dot good", "in use"));
      return Object.assign(row, { ariaPressed: String(isChosen), onclick: () => uid !== undefined && choose(uid) });
    }),
  );
}
