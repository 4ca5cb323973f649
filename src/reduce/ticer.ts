import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const ticer: Method = { name: "ticer", refusal: () => "it is not built yet", reduce: unreduced };
