import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const inductance: Method = {
  name: "inductance",
  refusal: () => "it is not built yet",
  reduce: unreduced,
};
