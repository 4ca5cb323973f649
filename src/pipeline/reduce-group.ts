import type { Network, Reduction } from "../network/network.js";
import type { Method } from "../reduce/method.js";
import type { Settings } from "../settings.js";

export interface ReducedGroup {
  readonly reduction: Reduction;
  /** For each net of the group, as `findNets` numbers them. */
  readonly errors: Float64Array;
  readonly method: string;
}

/**
 * Reduces nets that must shrink together, under the full check. Returns the reason instead if the
 * group stays as it is. Without `method`, it runs `settings.method`, or for `auto` all that suit
 * inductive nets.
 */
export function reduceGroup(_group: Network, _settings: Settings, _method?: Method): ReducedGroup | string {
  return "inductive nets are not reduced yet";
}
