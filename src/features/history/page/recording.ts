/** What a page hands to its script. Times are positions of the slider, from 0. */
export interface Recording {
  /** The first position in epoch seconds, and the seconds from one to the next. */
  start: number;
  step: number;
  /** If the page is served, the way to the front page. */
  root: string | undefined;
  /** Follows the path of each link. */
  query: string;
  /** For each group of routes, its CSS colour, and how many peers it gains or loses where. */
  groups: { colour: string; changes: [at: number, peers: number][] }[];
  peers: string[];
  prefixes: string[];
  /** `nodes` and `links` number the parts of the graph. A path that is not drawn has none. */
  paths: { text: string; group: number; nodes: number[]; links: number[] }[];
  /** Numbers in the lists above, and then by turns where the route starts and stops carrying traffic. */
  routes: [peer: number, prefix: number, path: number, ...times: number[]][];
}
