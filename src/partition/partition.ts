// Multilevel partitioning, after Karypis and Kumar: coarsen once, bisect the coarse graph recursively,
// and refine all the blocks together on the way back.
import type { Graph, NodeId } from "ngraph.graph";
import { type Adjacency, adjacencyOf } from "../math/adjacency.js";
import { bytes, floats, ints } from "../math/arrays.js";
import { bisectRecursively } from "./bisect.js";
import { findBoundary, shrinkBoundary } from "./boundary.js";
import { coarsen } from "./coarsen.js";
import { seededDice, type WeightedGraph } from "./graph.js";
import { refine, uncoarsen } from "./refine.js";

export interface PartitionOptions {
  /** No block has more nodes than this. */
  readonly blockSize: number;
  /** By default, enough blocks to leave each about a tenth empty: that room buys shorter cuts. */
  readonly blockCount?: number;
  readonly seed?: number;
}

export interface Partition {
  /** Blocks are numbered from 0 to count − 1. One may be empty. */
  readonly count: number;
  readonly blockOf: Int32Array;
  /** Every edge between two blocks has a boundary node at one end or both. These become the blocks' ports. */
  readonly isBoundary: Uint8Array;
}

const FULLNESS = 0.9;
const COARSE_NODES_A_BLOCK = 30;

/** Partitions an ngraph. The arrays of the result are indexed as `nodes` is. */
export function partition(graph: Graph, options: PartitionOptions): Partition & { readonly nodes: NodeId[] } {
  const indexOf = new Map<NodeId, number>();
  graph.forEachNode((node) => void indexOf.set(node.id, indexOf.size));
  const a = ints(graph.getLinkCount());
  const b = ints(a.length);
  let count = 0;
  graph.forEachLink((link) => {
    a[count] = indexOf.get(link.fromId) ?? -1;
    b[count++] = indexOf.get(link.toId) ?? -1;
  });
  return { ...partitionCompact(adjacencyOf(indexOf.size, a, b, count), options), nodes: [...indexOf.keys()] };
}

/** The same on arrays, for nets too large for an ngraph. */
export function partitionCompact(graph: Adjacency, options: PartitionOptions): Partition {
  const { size } = graph;
  const blockSize = Math.max(1, Math.floor(options.blockSize));
  const roomy = size <= blockSize ? 1 : Math.ceil(size / (FULLNESS * blockSize));
  const count = Math.min(size, Math.max(options.blockCount ?? roomy, Math.ceil(size / blockSize)));
  if (count <= 1) return { count, blockOf: ints(size), isBoundary: bytes(size) };
  const hubs = findHubs(graph);
  const dice = seededDice(options.seed ?? 1);
  const capacity = floats(count).fill(blockSize);
  const goal = Math.max(COARSE_NODES_A_BLOCK * count, Math.min(size / 8, 5000), 200);
  const { levels, coarsest } = coarsen(withoutHubs(graph, hubs), goal, dice);
  const coarseBlocks = bisectRecursively(coarsest, count, blockSize, dice);
  refine(coarsest, coarseBlocks, capacity);
  const blockOf = uncoarsen(levels, coarseBlocks, capacity);
  for (const hub of hubs) blockOf[hub] = busiestBlock(graph, hub, blockOf, count);
  const room = spillOverflow(graph, blockOf, count, blockSize);
  const isBoundary = findBoundary(graph, blockOf);
  shrinkBoundary(graph, blockOf, isBoundary, room);
  return { count, blockOf, isBoundary };
}

function findHubs({ size, start }: Adjacency): Set<number> {
  const hubDegree = Math.max(64, 10 * Math.sqrt(size), (10 * start[size]) / size);
  const hubs = new Set<number>();
  for (let v = 0; v < size; v++) if (start[v + 1] - start[v] > hubDegree) hubs.add(v);
  return hubs;
}

/** The block that holds most of a node's neighbours. */
function busiestBlock(
  { start, neighbour }: Adjacency,
  v: number,
  blockOf: Int32Array,
  count: number,
): number {
  const votes = ints(count);
  for (let p = start[v]; p < start[v + 1]; p++) votes[blockOf[neighbour[p]]]++;
  return votes.reduce((best, tally, block) => (tally > votes[best] ? block : best), 0);
}

/** A hub is one boundary node however many of its edges are cut, so its edges must not steer the cuts. */
function withoutHubs({ size, start, neighbour }: Adjacency, hubs: ReadonlySet<number>): WeightedGraph {
  const nodeWeight = ints(size).fill(1);
  const edgeWeight = ints(start[size]).fill(1);
  if (hubs.size === 0) return { size, start, neighbour, nodeWeight, edgeWeight };
  const rest = { size, start: ints(size + 1), neighbour: ints(start[size]), nodeWeight, edgeWeight };
  for (let v = 0, used = 0; v < size; v++) {
    for (let p = start[v]; p < start[v + 1] && !hubs.has(v); p++) {
      if (!hubs.has(neighbour[p])) rest.neighbour[used++] = neighbour[p];
    }
    rest.start[v + 1] = used;
  }
  return rest;
}

/**
 * Refinement moves nodes only between blocks that touch, and may leave one too full. Moves the surplus to
 * a neighbour with room, or failing that anywhere. Returns the room left in each block.
 */
function spillOverflow(graph: Adjacency, blockOf: Int32Array, count: number, blockSize: number): Int32Array {
  const { size, start, neighbour } = graph;
  const room = ints(count).fill(blockSize);
  for (let v = 0; v < size; v++) room[blockOf[v]]--;
  const spill = (v: number, to: number): void => {
    room[blockOf[v]]++;
    room[to]--;
    blockOf[v] = to;
  };
  for (let v = 0; v < size; v++) {
    for (let p = start[v]; p < start[v + 1] && room[blockOf[v]] < 0; p++) {
      if (room[blockOf[neighbour[p]]] > 0) spill(v, blockOf[neighbour[p]]);
    }
  }
  for (let v = 0, spare = 0; v < size; v++) {
    if (room[blockOf[v]] >= 0) continue;
    while (room[spare] <= 0) spare++;
    spill(v, spare);
  }
  return room;
}
