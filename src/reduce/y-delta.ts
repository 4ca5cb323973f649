import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const yDelta: Method = { name: "y-delta", refusal: () => "it is not built yet", reduce: unreduced };
