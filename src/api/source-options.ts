/** What `analyze` and `fetchArchives` share. */
export interface SourceOptions {
  /** With inputs, one name for them. Without, the collectors whose archives to read from `start` to `end`. */
  collectors?: string[];
  /** Epoch seconds. What comes before it only brings the tables up to date. */
  start?: number;
  /** Epoch seconds. This second is left out. */
  end?: number;
  /** Where downloads are kept; by default `bgptrace` in the XDG cache folder. */
  cacheDir?: string;
  /** An address that replaces that of both archives. */
  mirror?: string;
  /** Seconds of silence after which a download is cut and resumed. */
  stallTimeout?: number;
  /** Stops the work, as Ctrl-C does. */
  signal?: AbortSignal;
  /** Without it, warnings are dropped. */
  onWarning?: (message: string) => void;
}
