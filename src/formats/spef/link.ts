import { sharedBytes, sharedInts, touched } from "../../math/arrays.js";
import { type CouplingTable, CouplingTableBuilder, type Membership } from "../../network/couplings.js";
import { IS_FROZEN, IS_IN_DOUBT } from "../../network/groups.js";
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

export interface ResolvedListings extends Pick<Listings, "farads"> {
  /** Two integers each: the own node within its chunk, and the far node within the design. */
  readonly nodes: Int32Array;
  readonly strays: readonly number[];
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

/** From a name's key to its node, in memory that threads share. A slot is the key's two halves and the node plus one. */
export type Directory = Int32Array;

const ROWS_AT_ONCE = 128;

function maskOf(directory: Directory): number {
  return ((directory.length / 3) | 0) - 1;
}

function slotOf(directory: Directory, low: number, high: number): number {
  const mask = maskOf(directory);
  let at = 3 * (high & mask);
  while (directory[at + 2] !== 0 && (directory[at] !== low || directory[at + 1] !== high)) {
    at = at === 3 * mask ? 0 : at + 3;
  }
  return at;
}

function resolveEnds(ends: Int32Array, count: number, directory: Directory): Int32Array {
  const nodes = new Int32Array(2 * count);
  const mask = maskOf(directory);
  for (let first = 0; first < count; first += ROWS_AT_ONCE) {
    const end = Math.min(count, first + ROWS_AT_ONCE);
    // No branch waits for these first looks, so their cache misses overlap.
    for (let row = first; row < end; row++)
      nodes[2 * row + 1] = directory[3 * (ends[3 * row + 2] & mask) + 2];
    for (let row = first; row < end; row++) {
      nodes[2 * row] = ends[3 * row];
      nodes[2 * row + 1] = directory[slotOf(directory, ends[3 * row + 1], ends[3 * row + 2]) + 2] - 1;
    }
  }
  return nodes;
}

/** Replaces the far key of each listing by its node, which is GROUND if no net has the name. */
export function resolveListings(
  { count, ends, farads, strays }: Listings,
  directory: Directory,
): ResolvedListings {
  const find = (_: unknown, i: number): number =>
    directory[slotOf(directory, strays[2 * i], strays[2 * i + 1]) + 2] - 1;
  return {
    nodes: resolveEnds(ends, count, directory),
    farads: farads.map((column) => column.slice()),
    strays: Array.from({ length: strays.length / 2 }, find),
  };
}

/** Numbers the nodes of all chunks, and pairs the listings of their couplings. Takes every roster first. */
export class Linker {
  readonly directory: Directory;
  private readonly builder: CouplingTableBuilder;
  private readonly spellings: Link["spellings"];
  private readonly bases: Link["bases"][number][] = [];
  private readonly netStarts: Int32Array[] = [];
  private readonly twins = new Map<number, number>();
  /** Nodes that a coupling names in a net that owns neither of its ends. */
  private readonly doubtful = new Set<number>();
  private textLength = 0;
  private unknown = 0;

  constructor(sizes: readonly ChunkSize[]) {
    const total = (field: keyof ChunkSize): number => sizes.reduce((sum, size) => sum + size[field], 0);
    const nodes = total("nodes");
    const corners = sizes.some((size) => size.corners > 1) ? 3 : 1;
    this.builder = new CouplingTableBuilder({
      nodes,
      groups: total("groups"),
      listings: total("listings"),
      corners,
    });
    this.directory = touched(sharedInts(3 * 2 ** Math.ceil(Math.log2(2 + 1.25 * nodes))));
    this.spellings = { start: sharedInts(nodes + 1), text: sharedBytes(total("nameBytes")) };
  }

  addRoster(roster: Roster): void {
    const { directory, spellings, textLength } = this;
    const base = this.builder.addMembers(roster);
    const { keys, start, text } = roster.names;
    this.bases.push(base);
    this.netStarts.push(roster.netStart.slice());
    spellings.text.set(text, textLength);
    this.textLength += text.length;
    for (let i = 0, node = base.nodeBase; 2 * i < keys.length; i++, node++) {
      spellings.start[node + 1] = textLength + start[i + 1];
      const at = slotOf(directory, keys[2 * i], keys[2 * i + 1]);
      directory[at] = keys[2 * i];
      directory[at + 1] = keys[2 * i + 1];
      if (directory[at + 2] === 0) directory[at + 2] = node + 1;
      else this.twins.set(node, directory[at + 2] - 1);
    }
  }

  addListings(chunk: number, { nodes, farads, strays }: ResolvedListings): void {
    const { nodeBase } = this.bases[chunk];
    for (const node of strays) if (node !== GROUND) this.doubtful.add(node);
    for (let row = 0; 2 * row < nodes.length; row++) {
      if (nodes[2 * row + 1] === GROUND) this.unknown++;
      this.builder.add(nodeBase + nodes[2 * row], nodes[2 * row + 1], farads, row);
    }
  }

  finish(): Link {
    const { builder, doubtful, spellings, bases, twins, unknown } = this;
    const shared = new Set([...twins].flat());
    for (let chunk = 0; chunk < bases.length && doubtful.size + shared.size > 0; chunk++)
      this.freezeDoubtfulNets(chunk, shared);
    return { table: builder.build(), spellings, bases, twins, unknown };
  }

  private freezeDoubtfulNets(chunk: number, shared: ReadonlySet<number>): void {
    const { traits, groupOf } = this.builder;
    const netStart = this.netStarts[chunk].map((node) => this.bases[chunk].nodeBase + node);
    for (let net = 0; net + 1 < netStart.length; net++) {
      let hit = false;
      let isTwin = false;
      for (let node = netStart[net]; node < netStart[net + 1]; node++) {
        isTwin ||= shared.has(node);
        hit ||= isTwin || this.doubtful.has(node);
      }
      for (let node = netStart[net]; hit && node < netStart[net + 1]; node++)
        traits[groupOf[node]] |= IS_FROZEN | (isTwin ? IS_IN_DOUBT : 0);
    }
  }
}

export function linkWarnings({ unknown, twins }: Link): string[] {
  const warnings: string[] = [];
  if (unknown > 0) {
    warnings.push(`${unknown} couplings name a node that no net defines, and count as capacitors to ground`);
  }
  if (twins.size > 0) warnings.push(`${twins.size} nodes belong to more than one net`);
  return warnings;
}
