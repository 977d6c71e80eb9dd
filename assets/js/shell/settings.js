/* The panel of settings, which the server fills when it is first opened. */

import * as dash from "../adapter/dash.js";
import { find, onActions, whenPresent } from "../dom.js";
import { spellRanges } from "../wording.js";
import * as link from "./link.js";

let isOpen = false;

function chooseColumns({ id, value: positions }) {
  const key = id.match?.(/^setting-(.+)/)?.[1];
  if (key && (positions.length || key !== "columns")) link.update({ [key]: spellRanges(positions) });
}

export function start(root, signal) {
  function show(open) {
    isOpen = open;
    find("#settings", root).hidden = !open;
    find("[data-action=settings]", root).ariaExpanded = open;
    if (open) dash.send("settings-wanted", true, signal);
  }
  show(isOpen);
  dash.exposeDropdowns(find("#settings", root));
  dash.onReceive(chooseColumns, signal);
  onActions(root, {
    settings: () => show(!isOpen),
    async "go-to-setting"({ dataset }) {
      show(true);
      (await whenPresent(`#settings [data-setting=${dataset.key}] :is(input, select)`, root)).focus({ focusVisible: true });
    },
  });
}
