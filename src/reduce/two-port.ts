import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const twoPort: Method = { name: "two-port", refusal: () => "it is not built yet", reduce: unreduced };
