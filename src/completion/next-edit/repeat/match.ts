import type { EditFeatures } from "../confidence.ts";
import type { OffsetRange, RecentChange } from "../types.ts";

/** A place where one of the user's changes could be made again. */
export interface RepeatMatch {
  change: RecentChange;
  /** Whole lines, without the last line end, and what they would become. */
  range: OffsetRange;
  text: string;
  /** Names what is replaced with what, so that examples of the same rule can be counted. */
  rule: string;
  /** How well the place resembles the example, by the names in `weights.json`. */
  features: EditFeatures;
}
