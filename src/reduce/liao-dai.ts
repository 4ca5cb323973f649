import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const liaoDai: Method = { name: "liao-dai", refusal: () => "it is not built yet", reduce: unreduced };
