import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const elimination: Method = {
  name: "elimination",
  refusal: () => "it is not built yet",
  reduce: unreduced,
};
