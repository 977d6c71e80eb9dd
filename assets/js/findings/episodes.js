/* The list of episodes, as firviz/web/pages/findings/timeline.py describes it. */

import { el, find } from "../dom.js";
import * as link from "../shell/link.js";
import { counted, whole } from "../wording.js";

const FIRST_EPISODES = 5;
const shown = new WeakMap();

function zoomTo({ number }, isCurrent) {
  link.update({ episode: isCurrent ? null : number, stretch: null });
  find("#timeline").scrollIntoView({ block: "nearest" });
}

function item(episode, current) {
  const isCurrent = episode.number === current;
  const onclick = ({ detail: clicks }) => clicks > 1 || zoomTo(episode, isCurrent);
  const head = el(
    "button.episode-head",
    { type: "button", "aria-pressed": String(isCurrent), title: "Show it on the timeline", "data-episode": episode.number, onclick },
    el("span.episode-number", {}, episode.number),
    el("span.episode-when", {}, episode.when),
    episode.ongoing && el("small.episode-ongoing", {}, "Still going on"),
    el("small", {}, episode.length),
  );
  const moves = episode.moves.map(([name, move]) => el("li", {}, el("b", {}, name), ` ${move}.`));
  return el("li.episode", {}, head, el("ul", {}, moves, episode.sequence && el("li.muted", {}, episode.sequence)));
}

function panel(element, found, isWhole) {
  const { episodes, count, current } = found;
  const longest = episodes.toSorted((a, b) => b.size - a.size).slice(0, isWhole ? undefined : FIRST_EPISODES);
  const listed = episodes.filter((each) => longest.includes(each) || each.number === current);
  const showAll = () => show(element, found, true);
  const which = episodes.length < count && link.get("stretch") ? "in this stretch" : "longest";
  const title = listed.length < count ? `Episodes: ${whole(listed.length)} ${which}, of ${whole(count)}` : counted(count, "episode");
  return el(
    "section.panel.episodes",
    {},
    el("h2", {}, title),
    el("ol", {}, listed.map((each) => item(each, current))),
    listed.length < episodes.length && el("div.episodes-foot", {}, el("button.btn.btn-quiet", { onclick: showAll }, "Show more episodes")),
  );
}

export function show(element, found, isWhole = shown.get(element)?.isWhole ?? false) {
  const json = JSON.stringify([found.episodes, found.current, isWhole]);
  if (shown.get(element)?.json === json) return;
  shown.set(element, { json, isWhole });
  const focused = find(":focus", element)?.dataset.episode;
  element.replaceChildren(...(found.episodes.length ? [panel(element, found, isWhole)] : []));
  find(`[data-episode="${focused}"]`, element)?.focus({ preventScroll: true });
}
