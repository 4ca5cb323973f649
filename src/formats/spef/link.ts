import { sharedBytes, sharedInts } from "../../math/arrays.js";
import { type CouplingTable, CouplingTableBuilder, type Membership } from "../../network/couplings.js";
import { IS_FROZEN } from "../../network/groups.js";
import { GROUND } from "../../network/network.js";
import type { Listings, NodeNames } from "./chunk.js";

/** How large a chunk's tables are. */
export interface ChunkSize {
  readonly nodes: number;
  readonly groups: number;
  readonly listings: number;
  readonly corners: number;
  readonly nameBytes: number;
}

/** What other chunks need to know of one. */
export interface Roster extends Membership {
  readonly names: NodeNames;
  /** Each net's first node, and last the number of nodes. */
  readonly netStart: Int32Array;
}

/** A chunk's tables are fetched when their turn comes, so that they need not all be in memory. */
export interface LinkedChunk {
  readonly size: ChunkSize;
  roster(): Roster;
  listings(): Listings;
}

export interface Link {
  readonly table: CouplingTable;
  readonly spellings: Pick<NodeNames, "start" | "text">;
  /** Each chunk's first node and first group. */
  readonly bases: readonly { readonly nodeBase: number; readonly groupBase: number }[];
  /** Nodes that an earlier net has too, each with its number there. */
  readonly twins: ReadonlyMap<number, number>;
  /** Listings whose far node no net defines. */
  readonly unknown: number;
}

/** From a name's key to its node. A slot is the key's two halves and the node plus one. */
class Directory {
  private readonly slots: Int32Array;
  private readonly mask: number;

  constructor(nodes: number) {
    this.mask = 2 ** Math.ceil(Math.log2(2 + 1.4 * nodes)) - 1;
    this.slots = new Int32Array(3 * (this.mask + 1));
  }

  private slotOf(low: number, high: number): number {
    const { slots, mask } = this;
    let slot = high & mask;
    while (slots[3 * slot + 2] !== 0 && (slots[3 * slot] !== low || slots[3 * slot + 1] !== high)) {
      slot = (slot + 1) & mask;
    }
    return 3 * slot;
  }

  /** GROUND if no net has the name. */
  find(low: number, high: number): number {
    return this.slots[this.slotOf(low, high) + 2] - 1;
  }

  /** Returns the first node to have the name. */
  add(low: number, high: number, node: number): number {
    const slot = this.slotOf(low, high);
    this.slots[slot] = low;
    this.slots[slot + 1] = high;
    this.slots[slot + 2] ||= node + 1;
    return this.slots[slot + 2] - 1;
  }
}

/** Freezes the whole of each net that has one of the nodes. */
function freezeNets(
  builder: CouplingTableBuilder,
  netStart: Int32Array,
  base: number,
  nodes: Set<number>,
): void {
  for (let net = 0; net + 1 < netStart.length; net++) {
    const [first, end] = [base + netStart[net], base + netStart[net + 1]];
    let hit = false;
    for (let node = first; node < end; node++) hit ||= nodes.has(node);
    for (let node = first; hit && node < end; node++) builder.traits[builder.groupOf[node]] |= IS_FROZEN;
  }
}

function addListings(
  builder: CouplingTableBuilder,
  directory: Directory,
  listings: Listings,
  base: number,
): number {
  const { count, ends, farads } = listings;
  // Apart from the pairing, these lookups do not wait for one another's cache misses.
  const far = new Int32Array(count);
  for (let row = 0; row < count; row++) far[row] = directory.find(ends[3 * row + 1], ends[3 * row + 2]);
  let unknown = 0;
  for (let row = 0; row < count; row++) {
    if (far[row] === GROUND) unknown++;
    builder.add(base + ends[3 * row], far[row], farads, row);
  }
  return unknown;
}

/** Numbers the nodes of all chunks, finds the far node of each coupling, and pairs its listings. */
export function linkChunks(chunks: readonly LinkedChunk[]): Link {
  const total = (field: keyof ChunkSize): number => chunks.reduce((sum, { size }) => sum + size[field], 0);
  const nodes = total("nodes");
  const corners = chunks.some(({ size }) => size.corners > 1) ? 3 : 1;
  const builder = new CouplingTableBuilder({
    nodes,
    groups: total("groups"),
    listings: total("listings"),
    corners,
  });
  const directory = new Directory(nodes);
  const spellings = { start: sharedInts(nodes + 1), text: sharedBytes(total("nameBytes")) };
  const twins = new Map<number, number>();
  let textBase = 0;
  const bases = chunks.map((chunk) => {
    const roster = chunk.roster();
    const base = builder.addMembers(roster);
    const { keys, start, text } = roster.names;
    for (let i = 0; i < chunk.size.nodes; i++) {
      const node = base.nodeBase + i;
      const first = directory.add(keys[2 * i], keys[2 * i + 1], node);
      if (first !== node) twins.set(node, first);
      spellings.start[node + 1] = textBase + start[i + 1];
    }
    spellings.text.set(text, textBase);
    textBase += text.length;
    return base;
  });
  const doubtful = new Set([...twins].flat());
  let unknown = 0;
  chunks.forEach((chunk, i) => {
    const listings = chunk.listings();
    unknown += addListings(builder, directory, listings, bases[i].nodeBase);
    const { strays } = listings;
    for (let at = 0; at < strays.length; at += 2) doubtful.add(directory.find(strays[at], strays[at + 1]));
  });
  doubtful.delete(GROUND);
  if (doubtful.size > 0) {
    for (const [i, chunk] of chunks.entries())
      freezeNets(builder, chunk.roster().netStart, bases[i].nodeBase, doubtful);
  }
  return { table: builder.build(), spellings, bases, twins, unknown };
}

export function linkWarnings({ unknown, twins }: Link): string[] {
  const warnings: string[] = [];
  if (unknown > 0) {
    warnings.push(`${unknown} couplings name a node that no net defines, and count as capacitors to ground`);
  }
  if (twins.size > 0) warnings.push(`${twins.size} nodes belong to more than one net`);
  return warnings;
}
