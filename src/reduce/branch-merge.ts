import { unreduced } from "../network/network.js";
import type { Method } from "./method.js";

export const branchMerge: Method = {
  name: "branch-merge",
  refusal: () => "it is not built yet",
  reduce: unreduced,
};
