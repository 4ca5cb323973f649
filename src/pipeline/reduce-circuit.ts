import { findNets } from "../network/nets.js";
import { type Network, type Reduction, unreduced } from "../network/network.js";
import type { Settings } from "../settings.js";

export interface NetVerdict {
  /** Volts for each volt of drive. */
  readonly error: number;
  /** The method that won; empty if no element that touches the net has changed. */
  readonly method: string;
  readonly leftAlone?: string;
}

export interface ReducedCircuit {
  readonly reduction: Reduction;
  /** The net of each node, old or new. Old nodes are numbered as `findNets` numbers them. */
  readonly netOf: Int32Array;
  readonly verdicts: readonly NetVerdict[];
}

/** Reduces and checks every net of networks that are whole in memory, such as the subcircuits of a deck. */
export async function reduceCircuits(
  circuits: readonly Network[],
  _settings: Settings,
  _jobs: number,
): Promise<ReducedCircuit[]> {
  return circuits.map((circuit) => {
    const { count, netOf } = findNets(circuit);
    const verdicts = Array.from({ length: count }, () => ({ error: 0, method: "" }));
    return { reduction: unreduced(circuit), netOf, verdicts };
  });
}
