import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const sparsify: Method = { name: "sparsify", refusal: () => "it is not built yet", reduce: unreduced };
