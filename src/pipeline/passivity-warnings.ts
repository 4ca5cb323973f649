import type { Network } from "../network/network.js";

const MOST_NAMES = 20;

function mayBeActive({ resistors, capacitors, inductors, mutuals }: Network): boolean {
  const isNegative = (value: number): boolean => value < 0;
  return (
    mutuals.count > 0 ||
    [resistors, capacitors, inductors].some(({ value, count }) => value.subarray(0, count).some(isNegative))
  );
}

/** Names the nets that make an input unstable. It is often why the user's simulation does not converge. */
export async function passivityWarnings(
  scope: string,
  network: Network,
  netName: (net: number) => string,
): Promise<string[]> {
  if (!mayBeActive(network)) return [];
  const { hasDefiniteInductance, nonPassiveNets } = await import("../verify/passivity.js");
  const where = scope ? ` in ${scope}` : "";
  const warnings: string[] = [];
  if (!hasDefiniteInductance(network)) {
    warnings.push(
      `the inductance matrix${where} is not positive definite: check the K cards. Those inductors stay as they are`,
    );
  }
  const nets = nonPassiveNets(network);
  if (nets.length > 0) {
    const more = nets.length > MOST_NAMES ? ` and ${nets.length - MOST_NAMES} more` : "";
    const names = nets.slice(0, MOST_NAMES).map(netName).join(", ") + more;
    warnings.push(
      `the input is not passive${where}, so a simulation may not converge. See the nets ${names}`,
    );
  }
  return warnings;
}
