/* A run's place in the link, and the two ways to hand it on. */
import { download } from "../dom.js";
import { attempt } from "../shell/api.js";
import * as link from "../shell/link.js";
import * as toasts from "../shell/toasts.js";

export function writePlace(place) {
  const isInLink = ([key, value]) => link.get(key) === (value && String(value));
  if (Object.entries(place).every(isInLink)) return;
  try {
    link.update(place, { quiet: true });
  } catch {
    // Safari refuses more than a few changes a second; the next move will catch up.
  }
}

export async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    toasts.say("Copied a link to this step.");
  } catch {
    // Only secure pages get the clipboard.
    toasts.say("The address bar holds the link to this step; copy it from there.");
  }
}

export async function saveAnimation() {
  const file = await attempt("animation");
  if (file) download(file.name, file.html, "text/html");
}
