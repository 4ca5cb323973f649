import { sharedInts } from "../math/arrays.js";
import { type CouplingTable, CouplingTableBuilder, membershipOf } from "../network/couplings.js";
import { findGroups, splitIntoGroups } from "../network/groups.js";
import { findNets } from "../network/nets.js";
import { FROZEN, GROUND, type Network, unreduced } from "../network/network.js";
import type { Part } from "../network/part.js";
import { sliceIntoParts } from "../network/slice.js";
import { type Settings, withImpliedMethod } from "../settings.js";
import { pairUp } from "../verify/pair.js";
import { passivityFaults } from "../verify/passivity.js";
import { Assembly, type NetVerdict, type ReducedCircuit } from "./assembly.js";
import { Phases, reduceParts } from "./passes.js";
import { Pool } from "./pool.js";
import { reduceBundles } from "./reduce-bundles.js";
import { load } from "./spill.js";

export type { NetVerdict, ReducedCircuit };

const PART_ELEMENTS = 20_000;
/** Below this, starting threads costs more than they save. */
const THREADED_ELEMENTS = 100_000;

function split(circuits: readonly Network[]): { table: CouplingTable; parts: Part[][] } {
  const split = circuits.map((circuit) => splitIntoGroups([circuit], findGroups(circuit)));
  const builder = new CouplingTableBuilder({
    nodes: circuits.reduce((sum, { nodeCount }) => sum + nodeCount, 0),
    groups: split.reduce((sum, { batch }) => sum + batch.count, 0),
    listings: split.reduce((sum, { couplings }) => sum + couplings.length, 0),
    corners: 1,
  });
  const parts = split.map((groups, i) => {
    const { nodeBase, groupBase } = builder.addMembers(membershipOf([circuits[i]], groups));
    const local = sharedInts(groups.local.length);
    local.set(groups.local);
    return sliceIntoParts({ ...groups, local }, nodeBase, groupBase, PART_ELEMENTS);
  });
  return { table: builder.build(), parts };
}

async function reduceNetByNet(
  circuits: readonly Network[],
  settings: Settings,
  jobs: number,
): Promise<ReducedCircuit[]> {
  const { table, parts } = split(circuits);
  const tasks = parts.flat().map(({ nodeBase, groupBase, ...value }) => {
    return { part: { groups: { value }, nodeBase, groupBase }, table, settings, spill: undefined };
  });
  const elements = circuits.reduce((sum, { elementCount }) => sum + elementCount, 0);
  const pool = await Pool.start(elements > THREADED_ELEMENTS ? Math.min(jobs, tasks.length) : 1);
  const results = await reduceParts(pool, tasks, new Phases()).finally(() => pool.close());
  let next = 0;
  return circuits.map((circuit, i) => {
    const assembly = new Assembly(circuit, table);
    for (const part of parts[i]) {
      const reduced = load(results[next++]);
      for (let index = 0; index < part.batch.count; index++) assembly.addGroup(part, reduced, index);
    }
    return assembly.finish();
  });
}

const PASSIVITY_RETRIES = 3;
const NEEDS_NEIGHBOURS = "needs its neighbours as they are to stay passive";

/**
 * A negative capacitor may rely on capacitors of other nets, which no one net's check can see. Nets that
 * the reduction made non-passive are frozen, then their neighbours too, and at last the whole circuit.
 */
async function keepPassive(
  circuit: Network,
  first: ReducedCircuit,
  settings: Settings,
): Promise<ReducedCircuit> {
  const { a, b, value, count } = circuit.capacitors;
  if (!value.subarray(0, count).some((farads) => farads < 0)) return first;
  const { netOf, count: nets } = findNets(circuit);
  let frozen = new Uint8Array(nets);
  let result = first;
  for (let turn = 0; ; turn++) {
    const faults = passivityFaults(pairUp(circuit, result.reduction));
    if (faults.length === 0) break;
    if (turn === PASSIVITY_RETRIES) {
      const verdict = { error: 0, method: "", leftAlone: NEEDS_NEIGHBOURS };
      return { reduction: unreduced(circuit), netOf, verdicts: new Array(nets).fill(verdict) };
    }
    const wider = frozen.slice();
    for (let i = 0; i < count; i++) {
      if (a[i] === GROUND || b[i] === GROUND || !(frozen[netOf[a[i]]] | frozen[netOf[b[i]]])) continue;
      wider[netOf[a[i]]] = wider[netOf[b[i]]] = 1;
    }
    for (const { net } of faults) if (net >= 0) wider[net] = 1;
    frozen = wider;
    const role = circuit.role.map((bits, node) => (wider[netOf[node]] ? bits | FROZEN : bits));
    [result] = await reduceNetByNet([circuit.withNodes(role, circuit.load)], settings, 1);
  }
  const verdicts = result.verdicts.map((verdict, net) =>
    frozen[net] ? { ...verdict, leftAlone: NEEDS_NEIGHBOURS } : verdict,
  );
  return { ...result, verdicts };
}

/** Reduces and checks every net of networks that are whole in memory, such as the subcircuits of a deck. */
export async function reduceCircuits(
  circuits: readonly Network[],
  settings: Settings,
  jobs: number,
): Promise<ReducedCircuit[]> {
  const chosen = withImpliedMethod(settings);
  const results = await reduceNetByNet(circuits, chosen, jobs);
  for (const [i, circuit] of circuits.entries()) {
    results[i] = reduceBundles(circuit, await keepPassive(circuit, results[i], chosen), chosen);
  }
  return results;
}
