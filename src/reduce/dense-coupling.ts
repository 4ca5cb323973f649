import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const denseCoupling: Method = {
  name: "dense-coupling",
  refusal: () => "it is not built yet",
  reduce: unreduced,
};
