import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const prima: Method = { name: "prima", refusal: () => "it is not built yet", reduce: unreduced };
