// The browser's history, kept as the way to the screen: the worklist, then each section up to the
// open one. So Back turns to the section before, and the history holds only a draft's random id.

import { emit } from "./dom.js";

const WORKLIST = { report: null, depth: 0 };
let wanted = WORKLIST;
let travelling = false;

export const here = () => history.state ?? WORKLIST;

/** Make the history end at this place. */
export function mark(place = WORKLIST) {
  wanted = place;
  // Going back takes a moment, and nothing can be added until it is over.
  if (travelling) return;
  const { report, depth } = here();
  const shared = report === wanted.report ? Math.min(depth, wanted.depth) : 0;
  travelling = depth > shared;
  if (travelling) history.go(shared - depth);
  else
    for (let next = depth + 1; next <= wanted.depth; next++)
      history.pushState({ ...wanted, depth: next }, "");
}

history.scrollRestoration = "manual";
addEventListener("popstate", () => {
  if (!travelling) return emit("moved", here());
  travelling = false;
  mark(wanted);
});
