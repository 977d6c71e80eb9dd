/* The entry. It runs while Dash's own scripts are still loading, and starts Dash after them. */

import * as dash from "./adapter/dash.js";
import { whenPresent } from "./dom.js";
import * as controls from "./shell/controls.js";
import * as link from "./shell/link.js";
import * as pages from "./shell/pages.js";
import * as status from "./shell/status.js";
import * as upload from "./shell/upload.js";

controls.start();
pages.load(link.page());
await dash.start();
pages.startEach(await whenPresent("#page"));
upload.start();
status.start();
link.start();
