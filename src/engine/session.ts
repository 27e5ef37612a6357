/** What is known of one peer's session with the collector. */
export interface Session {
  status: 'unseen' | 'up' | 'down';
  /** The table holds all that the peer has: a dump listed it, or it began empty. */
  tableKnown: boolean;
  /** Until when a route that the table lacks belongs to a table exchange. */
  exchangeUntil: number;
  /** When it went down, if it was up before. */
  droppedAt: number | undefined;
  /** The time of the peer's last message or state change. */
  heardAt: number;
  /** A bit for each family of which the peer has shown a route. */
  families: number;
  /** In a scoped run, the most routes that a dump has listed beside those in the table. */
  routesOutside: number;
}

export function newSession(): Session {
  return {
    status: 'unseen',
    tableKnown: false,
    exchangeUntil: -1,
    droppedAt: undefined,
    heardAt: 0,
    families: 0,
    routesOutside: 0,
  };
}
