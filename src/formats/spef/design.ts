import type { Design } from "../../network/design.js";
import type { Input } from "../input.js";

export async function loadSpef(_input: Input): Promise<Design> {
  throw new Error("not built yet");
}
