export interface Expansion {
  /** Every node of the original grid. */
  readonly names: readonly string[];
  readonly volts: Float64Array;
}

/** Turns an operating point of a reduced grid into one of the whole grid. Both arguments name files. */
export async function expandVoltages(_map: string, _voltages: string): Promise<Expansion> {
  throw new Error("not built yet");
}
