/* AG Grid as Dash wraps it, with every use of its private parts. tests/browser/test_adapter.py checks each. */

import { findAll, whenPresent } from "../dom.js";

/** The grid's API, or null if its page goes first. */
export async function whenStarted(frame, id) {
  await whenPresent(".ag-root-wrapper", frame);
  while (frame.isConnected) {
    const api = await dash_ag_grid.getApiAsync(id).catch(() => null);
    // Dash gives the grid a source of its own as it starts, which must not come after ours.
    if (api && !api.isDestroyed() && api.getGridOption("datasource")) return api;
    await new Promise(requestAnimationFrame);
  }
  return null;
}

/** Gives the class to the drawn rows whose data pass the test. The API would draw them all anew. */
export function markRows(frame, api, className, test) {
  for (const element of findAll(".ag-row[row-index]", frame)) {
    const data = api.getDisplayedRowAtIndex(Number(element.getAttribute("row-index")))?.data;
    element.classList.toggle(className, Boolean(data) && test(data));
  }
}

/** An element for a cell renderer. Dash renders cells with React, which keeps text as text. */
export const span = (properties, ...children) => React.createElement("span", properties, ...children);

/** Whether the element is in a column's filter, which uses keys such as Escape itself. */
export const isInPopup = (element) => Boolean(element.closest(".ag-popup"));
