import { floats, ints } from "../math/arrays.js";
import type { ComplexFactor } from "../math/ldl.js";
import { PIN } from "../network/network.js";
import type { Reference } from "./pair.js";
import type { Side } from "./side.js";
import { OUTSIDE, Phasors, System } from "./system.js";
import { type Member, TERMINATION, type Zone } from "./zone.js";

/** A weaker source would drown in rounding. */
export const WEAKEST = 1e7;
/** The loads of a net are independent aggressors, but beyond this many, neighbouring ones act together. */
const LOAD_COLOURS = 8;

/** How all members of a zone are terminated at once. */
export interface Setup {
  readonly isLoaded: boolean;
  /** The source resistance as a multiple of 1 / ωC, where that exceeds the damping. */
  readonly weakness: number;
}

/** The voltages at all pins of a zone under one setup and one lineup. */
export interface Responses {
  /** For each colour, from the sources of that colour: a net's own signal, or magnetic crosstalk. */
  readonly driven: readonly Phasors[];
  /** For each colour, through the couplings; then through the loads. */
  readonly noise: readonly Phasors[];
}

export function sourceOhms({ damping, farads }: Member, weakness: number, omega: number): number {
  return Math.max(damping, Math.min(weakness / (omega * farads), WEAKEST));
}

/** Siemens from each pin of a loaded net to ground: pins that are shorted together share one load. */
export function terminations(reference: Reference, pins: Int32Array, driver: number): Float64Array {
  const { network, side } = reference;
  const sharers = new Map<number, number>();
  const nodes = pins.map((pin) => (network.role[pin] & PIN ? side.circuit.mergedNode(pin) : -1));
  for (const node of nodes) sharers.set(node, (sharers.get(node) ?? 0) + 1);
  return Float64Array.from(nodes, (node) =>
    node < 0 || node === nodes[driver] ? 0 : 1 / (TERMINATION * (sharers.get(node) ?? 1)),
  );
}

/** A zone on one side. Mutuals count in full, and couplings to first order. */
export class ZoneSolver {
  private readonly system: System;
  private readonly rows: Int32Array;
  /** For each inlet, the far row; or −1 if it is silent here; or −2 − its colour if it is a load. */
  private readonly sources: Int32Array;
  private readonly loadColours: number;
  private readonly hasCouplings: boolean;
  private readonly work: Phasors;
  private readonly loads = new Map<Int32Array, Float64Array>();

  constructor(
    private readonly reference: Reference,
    side: Side,
    private readonly zone: Zone,
  ) {
    const { members } = zone;
    const nets = members.map(({ net }) => net);
    const system = new System(side, nets, (net) => reference.pins.of(net)[0]);
    this.system = system;
    this.work = new Phasors(system.size);
    this.rows = ints(zone.pinCount);
    for (const { pins, firstPin } of members)
      this.rows.set(
        pins.map((pin) => system.rowOfPin(pin)),
        firstPin,
      );
    const inductive = new Set(
      members.filter(({ isInductive }) => isInductive).map(({ net }) => side.nets[net]),
    );
    const colourOfLoad = colourLoads(reference, members);
    this.loadColours = [...colourOfLoad.values()].reduce((most, colour) => Math.max(most, colour + 1), 0);
    this.hasCouplings = members.length > 1;
    this.sources = system.inlets.b.slice(0, system.inlets.count).map((far, inlet) => {
      const near = system.inletNodes[inlet];
      if (far === OUTSIDE) return -2 - (colourOfLoad.get(near) ?? -1);
      const counts = inductive.has(side.circuit.netOf(near)) || inductive.has(side.circuit.netOf(far));
      return counts ? system.rowOf(far) : -1;
    });
  }

  /** The first setup must be the unloaded, strong one: it gives the neighbours' waveforms for all. */
  respond(omega: number, lineup: Int32Array, setups: readonly Setup[]): Responses[] {
    const { work, rows } = this;
    const injections = this.loadCurrents(omega);
    const couplings: Phasors[] = [];
    return setups.map((setup, index) => {
      const factor = this.factor(omega, lineup, setup);
      const driven = Array.from({ length: this.zone.colours }, (_, colour) => {
        work.clear();
        this.zone.members.forEach((member, m) => {
          if (member.colour !== colour) return;
          work.re[rows[member.firstPin + lineup[m]]] = 1 / sourceOhms(member, setup.weakness, omega);
        });
        work.solve(factor);
        if (index === 0 && this.hasCouplings) couplings.push(this.couplingCurrents(omega, work));
        return work.pick(rows);
      });
      const noise = [...couplings, ...injections].map((currents) => {
        work.re.set(currents.re);
        work.im.set(currents.im);
        return work.solve(factor).pick(rows);
      });
      return { driven, noise };
    });
  }

  private factor(omega: number, lineup: Int32Array, { isLoaded, weakness }: Setup): ComplexFactor {
    const { rows } = this;
    const siemens = floats(this.system.size);
    this.zone.members.forEach((member, m) => {
      siemens[rows[member.firstPin + lineup[m]]] += 1 / sourceOhms(member, weakness, omega);
    });
    if (isLoaded) {
      const loads = this.loadsOf(lineup);
      for (let pin = 0; pin < rows.length; pin++) siemens[rows[pin]] += loads[pin];
    }
    return this.system.factor(omega, siemens);
  }

  private loadsOf(lineup: Int32Array): Float64Array {
    const known = this.loads.get(lineup);
    if (known) return known;
    const { side } = this.reference;
    const loads = floats(this.zone.pinCount);
    this.zone.members.forEach(({ net, pins, firstPin }, m) => {
      if (side.circuit.inductors.sizeOf(side.nets[net]) === 0) return;
      loads.set(terminations(this.reference, pins, lineup[m]), firstPin);
    });
    this.loads.set(lineup, loads);
    return loads;
  }

  private couplingCurrents(omega: number, volts: Phasors): Phasors {
    const { a, value, count } = this.system.inlets;
    const currents = new Phasors(this.system.size);
    for (let inlet = 0; inlet < count; inlet++) {
      const far = this.sources[inlet];
      if (far < 0) continue;
      currents.re[a[inlet]] -= omega * value[inlet] * volts.im[far];
      currents.im[a[inlet]] += omega * value[inlet] * volts.re[far];
    }
    return currents;
  }

  private loadCurrents(omega: number): Phasors[] {
    const { a, value, count } = this.system.inlets;
    const currents = Array.from({ length: this.loadColours }, () => new Phasors(this.system.size));
    for (let inlet = 0; inlet < count; inlet++) {
      if (this.sources[inlet] < -1) currents[-2 - this.sources[inlet]].im[a[inlet]] += omega * value[inlet];
    }
    return currents;
  }
}

function colourLoads({ side }: Reference, members: readonly Member[]): Map<number, number> {
  const colourOf = new Map<number, number>();
  let turn = 0;
  for (const { net, isInductive } of members) {
    const nodes = isInductive ? side.circuit.loads.of(side.nets[net]) : ints(0);
    const colours = Math.min(nodes.length, LOAD_COLOURS);
    for (let i = 0; i < nodes.length; i++) {
      colourOf.set(nodes[i], (turn + Math.floor((i * colours) / nodes.length)) % LOAD_COLOURS);
    }
    turn += colours;
  }
  return colourOf;
}
